"""The running figures that the live plots show."""

import cmath
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from app.analysis.recording import Array
from app.control.gains.adaptation import help_share
from app.control.signals import Instruction
from app.session.controls import View

SPAN_S = 20.0
STEP_S = 0.03


class Figures(NamedTuple):
    """These are in the units of the screen, and NaN where a figure does not apply."""

    time: float
    error_mm: float
    force_N: float
    help_percent: float
    stiffness_x: float
    stiffness_y: float
    damping_x: float
    damping_y: float
    mass_x: float
    mass_y: float
    r_opt_x: float
    r_opt_y: float
    kp_x: float
    kp_y: float
    squared_error_x: float
    squared_error_y: float
    target_deg: float
    hand_deg: float


def _figures(sample: np.void, view: View) -> Figures:
    error = 1000 * complex(sample["target"] - sample["position"])
    r_x = r_y = math.nan
    if view.weights and view.path and math.isfinite(sample["angle"]):
        sector = round(cmath.phase(sample["position"] - view.path.centre) / (math.pi / 2)) % 4
        r_x, r_y = view.weights.x[sector], view.weights.y[sector]
    helped = (help_share(r_x) + help_share(r_y)) / 2 if view.help is None else view.help
    pairs = (sample[name] for name in ("stiffness", "damping", "mass"))
    stiffness, damping, mass = map(complex, pairs)
    return Figures(
        sample["time"],
        abs(error),
        abs(sample["force"]),
        100 * helped,
        stiffness.real,
        stiffness.imag,
        damping.real,
        damping.imag,
        mass.real,
        mass.imag,
        r_x,
        r_y,
        sample["kp"].real,
        sample["kp"].imag,
        error.real**2,
        error.imag**2,
        math.degrees(sample["angle"]) % 360,
        math.degrees(sample["angle"] - sample["lead"]) % 360,
    )


class Traces:
    def __init__(self) -> None:
        self._rows: deque[Figures] = deque()
        self.shaking = False  # which kind of step was seen last

    def add(self, sample: np.void, view: View) -> None:
        if self._rows and sample["time"] < self._rows[-1].time + STEP_S:
            return
        self._rows.append(_figures(sample, view))
        while self._rows[0].time < sample["time"] - SPAN_S:
            self._rows.popleft()
        if sample["instruction"] == Instruction.KEEP_STILL or view.mode:
            self.shaking = bool(sample["instruction"] == Instruction.KEEP_STILL)

    def columns(self) -> dict[str, Array]:
        """Time counts back from now."""
        table = np.array(self._rows, float).reshape(-1, len(Figures._fields))
        table[:, 0] -= table[-1:, 0]
        return dict(zip(Figures._fields, table.T, strict=True))
