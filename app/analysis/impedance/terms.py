"""Mass, damping and stiffness, with their uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from app.messages import Sentence

Matrix = list[list[float]]
MAIN_TERMS = ("mass_kg", "damping_Ns_m", "stiffness_N_m", "friction_N")


@dataclass(frozen=True)
class OneWay:
    """Resistance to movement in one direction, above a speed, as one spastic muscle gives."""

    direction_deg: float  # of the movement that sets it off
    gain_Ns_m: float
    threshold_m_s: float
    length_gain_N_m: float = 0.0  # it is g·[u·v - v0]₊, with this times u·x added inside


@dataclass(frozen=True)
class Reflex:
    """Resistance that comes late and builds up, as a reflex does. The matrices act both ways."""

    delay_s: float
    position_gain_N_m: Matrix
    velocity_gain_Ns_m: Matrix
    one_way: list[OneWay]  # the strongest first


@dataclass(frozen=True)
class Tremor:
    frequency_Hz: float
    rms_N: float


@dataclass(frozen=True)
class Terms:
    """M·a + D·v + K·x + friction·sign(v) = F. Matrices are 2×2, or 1×1 for one axis.

    K is the stiffness for small movements, including resting muscle tone. It includes any
    short-range stiffness too, unless that could be told apart. What else was found stands beside.
    """

    mass_kg: Matrix
    damping_Ns_m: Matrix
    stiffness_N_m: Matrix
    friction_N: list[float]
    _: KW_ONLY
    reflex: Reflex | None = None
    tremor: Tremor | None = None
    short_range_stiffness_N_m: Matrix | None = None  # fades over a few millimetres
    relaxing_stiffness_N_m: Matrix | None = None  # fades within a fraction of a second
    grip_N_m: Matrix | None = None  # the flesh and the strap, in series with the arm; None: rigid
    trunk_N_m: float | None = None  # what holds the shoulder; None if it was not seen to give

    @property
    def more_than_a_spring(self) -> bool:
        return bool(self.reflex or self.short_range_stiffness_N_m or self.relaxing_stiffness_N_m)


@dataclass(frozen=True)
class Impedance(Terms):
    ci95: Terms  # half-widths
    reliable: bool
    warnings: list[Sentence]
    force_delay_s: float = 0.0
    # The part of the stiffness's half-widths, as a share of each row, that comes from the motors'
    # force constants. It scales two measurements alike, so it has no part in their difference.
    force_doubt: list[float] = field(default_factory=list)
    includes_short_range: bool = False  # some was found, but could not be told from the rest

    @property
    def is_plain(self) -> bool:
        """Whether a mass, a damper and a spring on the handle are all that was found."""
        supports = self.grip_N_m or self.trunk_N_m
        return not (self.more_than_a_spring or self.includes_short_range or supports)

    def summed(self) -> "Impedance":
        """With any short-range stiffness counted in the stiffness. Verdicts and trends follow
        this, so that they do not jump when the two are told apart on one day and not the next."""
        spring, width = self.short_range_stiffness_N_m, self.ci95.short_range_stiffness_N_m
        if not (spring and width):
            return self
        widths = np.hypot(self.ci95.stiffness_N_m, width).tolist()
        return replace(
            self,
            stiffness_N_m=np.add(self.stiffness_N_m, spring).tolist(),
            short_range_stiffness_N_m=None,
            ci95=replace(self.ci95, stiffness_N_m=widths, short_range_stiffness_N_m=None),
            includes_short_range=True,
        )

    def without_stage(self, mass: Sequence[float], damping: Sequence[float]) -> "Impedance":
        """The arm alone. The friction stays as it is: it is the stage's."""
        return replace(
            self,
            mass_kg=(self.mass_kg - np.diag(mass)).tolist(),
            damping_Ns_m=(self.damping_Ns_m - np.diag(damping)).tolist(),
        )

    def comparing_ci95(self) -> NDArray[np.float64]:
        """The half-widths of the stiffness along X and Y, without the force constants' part."""
        shared = np.diag(self.stiffness_N_m) * (self.force_doubt or 0.0)
        return np.asarray(np.sqrt((np.diag(self.ci95.stiffness_N_m) ** 2 - shared**2).clip(0)))

    def flagged(self, warnings: Sequence[str]) -> "Impedance":
        if not warnings:
            return self
        return replace(self, reliable=False, warnings=[*self.warnings, *warnings])


@dataclass(frozen=True)
class Ellipse:
    """The symmetric part of a stiffness matrix, by its principal axes."""

    major: float  # N/m
    minor: float
    direction: float  # of the major axis, 0 to π from +x

    @classmethod
    def of(cls, stiffness: Matrix) -> "Ellipse":
        matrix = np.array(stiffness)
        (minor, major), vectors = np.linalg.eigh((matrix + matrix.T) / 2)
        return cls(float(major), float(minor), math.atan2(vectors[1, 1], vectors[0, 1]) % math.pi)

    @property
    def size(self) -> float:
        """Mean stiffness over all directions."""
        return (self.major + self.minor) / 2

    def outline(self) -> list[complex]:
        turn = np.linspace(0, math.tau, 73)
        upright = self.major * np.cos(turn) + 1j * self.minor * np.sin(turn)
        return list(upright * np.exp(1j * self.direction))
