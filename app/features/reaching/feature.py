"""Visually guided reaching: how soon, how straight and how smoothly the hand goes to a target."""

from app.feature import Feature
from app.features.reaching import protocol
from app.features.reaching.report import ReachingReport
from app.features.reaching.settings import REACHING
from app.session.steps import StepType

FEATURE = Feature(
    {
        REACHING: StepType(
            protocol.reaching,
            lambda plan, index: protocol.SECONDS,
            protocol.area,
            protocol.check,
            protocol.sketch,
        )
    },
    ReachingReport(),
)
