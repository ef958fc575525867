"""Stiffness through a stretch: the stored result, what it says, and whether to trust it."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.recording import Array
from app.clinic.results import Judged
from app.features.stretch.analysis.stiffness_curve import StretchCurve
from app.features.stretch.settings import CHOICES, Settings
from app.language import phrase
from app.messages import Message, Sentence
from app.session.notices import NO_ARM_FELT

METHOD = "stretch curve 2"
MIDDLE = (0.1, 0.9)  # of the travel: beyond it the curve leans on too little
WIDEST_SHARE, WIDEST_N_M = 0.25, 15.0  # the median interval may reach the wider of these
EMPTY_NS_M = 15.0  # an arm that is moved drags more than this
RISE = 2.0  # times the stiffness of the first third
SHORT_OF_M = 0.03  # a stretch that ends this far before its goal has turned back
SPEEDS = {"slow": Message("slow", "slow"), "faster": Message("faster", "faster")}
TOO_SHORT = Message(
    "stretch-too-short",
    "The {speed} stretch met the force limit almost at once. Choose another direction or "
    "centre, or raise the limit if that is safe.",
)
RESTLESS = Message(
    "stretch-restless",
    "The cycles of the {speed} stretch differ too much from one another. Ask the patient to let "
    "the arm go loose, and repeat. A larger circle or more time also helps.",
)


def middle(curve: StretchCurve, points: int = 21) -> Array:
    """Even positions over the middle 80% of the travel, as far as the curve covers it."""
    ends = np.interp(MIDDLE, (0, 1), curve.travel_m).clip(curve.position_m[0], curve.position_m[-1])
    return np.linspace(ends[0], ends[1], points)


def stiffness_at(curve: StretchCurve, places: Array) -> tuple[Array, Array]:
    """With its 95% half-widths."""
    known = curve.position_m
    return np.interp(places, known, curve.stiffness_N_m), np.interp(places, known, curve.ci95_N_m)


def _with_doubt(curve: StretchCurve, share_squared: float) -> StretchCurve:
    """Adds a doubt that is a share of the stiffness, or takes it out if its square is negative."""
    squares = np.square(curve.ci95_N_m) + share_squared * np.square(curve.stiffness_N_m)
    return replace(curve, ci95_N_m=np.sqrt(squares.clip(0)).tolist()) if share_squared else curve


def peak_force(curve: StretchCurve) -> float:
    """The most that the arm resisted, on the way out or back."""
    back = 2 * curve.speed_m_s * curve.drag_Ns_m - min(curve.resistance_N)
    return max(*curve.resistance_N, back)


def doubts(name: str, curve: StretchCurve | None) -> list[str]:
    if curve is None:
        return [TOO_SHORT(speed=SPEEDS[name])]
    stiffness, widths = stiffness_at(curve, middle(curve))
    if curve.drag_Ns_m < EMPTY_NS_M and np.abs(stiffness).max() < WIDEST_N_M:
        return [NO_ARM_FELT]
    tight = np.median(widths) <= max(WIDEST_SHARE * float(np.median(stiffness)), WIDEST_N_M)
    return [] if tight else [RESTLESS(speed=SPEEDS[name])]


@dataclass(frozen=True)
class SpeedEffect:
    """The faster stretch less the slow one, over the part that both covered."""

    stiffness_N_m: float
    ci95_N_m: float
    resistance_N: float  # on the way out

    @property
    def clear(self) -> bool:
        return abs(self.stiffness_N_m) > self.ci95_N_m


@dataclass(frozen=True)
class StretchResult(Judged):
    direction_deg: float  # 0 is to the right and 90 away from the patient
    half_length_m: float  # as planned, each way from the circle's centre
    slow: StretchCurve | None
    fast: StretchCurve | None  # absent if it could not be trusted
    reliable: bool  # the slow curve
    warnings: list[Sentence]
    method: str
    recordings: tuple[int, ...]
    force_doubt: float = 0.0  # the force constants' part of the curves' half-widths, as a share
    kind: str = CHOICES.stored_as

    @classmethod
    def of(
        cls,
        prescription: Settings,
        stretches: list[tuple[StretchCurve | None, int]],
        force_doubt: float = 0.0,
    ) -> "StretchResult":
        """Each stretch is a curve and its recording's number: the slow one, then the faster."""
        curves, recordings = zip(*stretches, strict=True)
        slow_doubts = doubts("slow", curves[0])
        fast_doubts = [doubt for curve in curves[1:] for doubt in doubts("faster", curve)]
        fast = curves[1] if len(curves) > 1 and not fast_doubts else None
        slow, fast = (curve and _with_doubt(curve, force_doubt**2) for curve in (curves[0], fast))
        return cls(
            prescription.stretch_direction_deg % 360,
            prescription.radius_m,
            slow,
            fast,
            not slow_doubts,
            slow_doubts + fast_doubts,
            METHOD,
            recordings,
            force_doubt,
        )

    @property
    def curves(self) -> dict[str, StretchCurve]:
        both = {phrase("Slow"): self.slow, phrase("Faster"): self.fast}
        return {name: curve for name, curve in both.items() if curve}

    @property
    def turned_back(self) -> list[str]:
        """The stretches that the arm's resistance ended early."""
        goal = self.half_length_m - SHORT_OF_M
        return [n for n, c in self.curves.items() if min(-c.travel_m[0], c.travel_m[1]) < goal]

    def _for_comparing(self, curve: StretchCurve, places: Array) -> tuple[Array, Array]:
        """A wrong force constant scales both sides of a comparison alike."""
        return stiffness_at(_with_doubt(curve, -(self.force_doubt**2)), places)

    def rise_m(self, back: bool = False) -> float | None:
        """From where the slow stretch, out or back, stays twice as stiff as in its first third."""
        if not self.slow:
            return None
        places = middle(self.slow, 201)[:: -1 if back else 1]
        stiffness, widths = self._for_comparing(self.slow, places)
        early = slice(len(places) // 3)
        start, doubt = stiffness[early].mean(), widths[early].mean()
        soft = np.flatnonzero(stiffness < RISE * start)
        proven = stiffness[-1] - widths[-1] > start + doubt
        if not (proven and soft.size) or soft[-1] == len(places) - 1:
            return None
        return float(places[soft[-1] + 1])

    def shared(self, points: int) -> Array:
        """Even positions over the part that both speeds covered well."""
        ends = np.array([middle(curve, 2) for curve in self.curves.values()])
        return np.linspace(ends[:, 0].max(), ends[:, 1].min(), points)

    def speed_effect(self) -> SpeedEffect | None:
        if not (self.slow and self.fast):
            return None
        places = self.shared(21)
        if places[0] >= places[-1]:
            return None
        (slow, slow_ci), (fast, fast_ci) = (
            self._for_comparing(c, places) for c in (self.slow, self.fast)
        )
        gentle, brisk = (
            np.interp(places, c.position_m, c.resistance_N).mean() for c in (self.slow, self.fast)
        )
        width = np.hypot(slow_ci, fast_ci).mean()
        return SpeedEffect(float((fast - slow).mean()), float(width), float(brisk - gentle))
