"""What the calibrated rails are like where the carriages now are."""

import math

import numpy as np
from numpy.typing import NDArray

from app.control.plane import NOWHERE, Vec
from app.control.rail_curve import maps_at
from app.control.stage import Stage
from app.kernels import bound, kernel

Array = NDArray[np.float64]
POINTS = 4001  # so close that the nearest one will do
REACH, PRESLIDING, LAST, TURNED = range(4)


@kernel
def _along(table: Array, state: Array, place: float) -> tuple[float, float, float, float]:
    along = min(max(place / state[REACH], -1.0), 1.0) if math.isfinite(place) else 0.0
    nearest = round((along + 1) / 2 * (POINTS - 1))
    step = place - state[LAST]
    if math.isfinite(step):  # Dahl's law
        share = -math.expm1(-abs(step) / max(state[PRESLIDING], 1e-12))
        state[TURNED] += (np.sign(step) - state[TURNED]) * share
    state[LAST] = place
    return table[0, nearest], table[1, nearest], table[2, nearest], state[TURNED]


@kernel
def _look_up(tables: Array, states: Array, position: Vec) -> tuple[Vec, Vec, Vec, Vec]:
    x, y = _along(tables[0], states[0], position.real), _along(tables[1], states[1], position.imag)
    return complex(x[0], y[0]), complex(x[1], y[1]), complex(x[2], y[2]), complex(x[3], y[3])


class RailMaps:
    """Beyond a map's ends its last values hold. Without maps, the rails are even."""

    def __init__(self, stage: Stage) -> None:
        rails = [axis.rail for axis in stage.axes if axis.rail]
        self.known = len(rails) == len(stage.axes)
        self.pull, self.rub, self.gain = 0j, 1 + 1j, 1 + 1j
        self.turned = NOWHERE  # friction over its sliding value, from -1 to 1
        if self.known:
            states = np.array([(r.reach_m, r.presliding_m, math.nan, 0.0) for r in rails])
            tables = [maps_at(r, np.linspace(-r.reach_m, r.reach_m, POINTS)) for r in rails]
            self._look_up = bound(_look_up, np.ascontiguousarray(tables), states)

    def update(self, position: Vec) -> None:
        """Look the maps up at this place. Call it only if they are known."""
        self.pull, self.rub, self.gain, self.turned = self._look_up(position)
