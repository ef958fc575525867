"""Elastic, viscous and reflex-like resistance to fast stretches, as it is stored."""

from dataclasses import dataclass

from app.clinic.results import Judged
from app.features.fast_stretch.analysis.resistance import StretchResistance
from app.features.fast_stretch.settings import CHOICES


@dataclass(frozen=True, kw_only=True)
class FastStretchResult(StretchResistance, Judged):
    """For the arm alone."""

    top_speed_m_s: float  # the fastest that was asked of the robot
    method: str
    recording: int
    kind: str = CHOICES.stored_as
