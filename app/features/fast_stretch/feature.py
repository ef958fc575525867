"""The robot's form of the Tardieu test: stretches at rising speeds, to find a catch."""

from app.feature import Feature
from app.features.fast_stretch import protocol
from app.features.fast_stretch.report import FastStretchReport
from app.features.fast_stretch.settings import FAST_STRETCH
from app.session.steps import StepType

FEATURE = Feature(
    {
        FAST_STRETCH: StepType(
            protocol.stretch,
            protocol.seconds,
            check=protocol.check,
            sketch=protocol.sketch,
            speed=protocol.top_speed,
        )
    },
    FastStretchReport(),
)
