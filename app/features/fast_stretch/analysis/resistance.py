"""What fast stretches say of an arm. Places count along the line, from its start."""

from dataclasses import dataclass, field

from app.messages import Sentence

REFERENCE_M_S = 0.3


@dataclass(frozen=True)
class Parts:
    """None is for what is not known, and for the catch of an arm that has none."""

    elastic_N: float | None = None  # the rise of the tissue's force, from `near_m` to `far_m`
    viscous_Ns_m: float | None = None  # midway between those, at the reference speed
    neural_N: float | None = None  # what passing `far_m` at that speed calls up, or 0
    catch_m: float | None = None  # where that begins; below 0 if it does so at once
    threshold_m: float | None = None  # where it would begin with no speed at all


@dataclass(frozen=True)
class PaceCurve:
    """The force on the way out at one speed, without inertia and friction."""

    speed_m_s: float
    position_m: list[float]
    force_N: list[float]


@dataclass(frozen=True)
class StretchResistance(Parts):
    ci95: Parts = Parts()  # half-widths
    reliable: bool = False
    warnings: list[Sentence] = field(default_factory=list)
    direction_deg: float | None = None
    near_m: float | None = None
    far_m: float | None = None
    speed_m_s: float = REFERENCE_M_S
    curves: list[PaceCurve] = field(default_factory=list)
