"""Position sense: the shortest sideways move whose direction the patient can tell."""

from app.feature import Feature
from app.features.position_sense import protocol
from app.features.position_sense.report import SenseReport
from app.features.position_sense.settings import POSITION_SENSE
from app.session.steps import StepType

FEATURE = Feature(
    {
        POSITION_SENSE: StepType(
            protocol.position_sense,
            lambda plan, index: protocol.SECONDS,
            protocol.area,
            sketch=protocol.sketch,
            choice=protocol.LEFT_OR_RIGHT,
        )
    },
    SenseReport(),
)
