"""Laps along a path, with only as much help as each part of it needs."""

from app.feature import Feature
from app.features.training import protocol
from app.features.training.report import TrainingReport
from app.features.training.settings import TRAIN
from app.session.steps import StepType

FEATURE = Feature(
    {
        TRAIN: StepType(
            protocol.train,
            protocol.seconds,
            protocol.path_of,
            protocol.check,
            speed=protocol.top_speed,
        )
    },
    TrainingReport(),
)
