"""The running estimate of the arm while it is shaken."""

import math

import numpy as np

from app.analysis.recording import Array
from app.control.activities.shake import BANDS
from app.control.estimation.coupled_rls import CoupledRls
from app.control.plane import NOWHERE, Vec
from app.control.rail_maps import RailMaps
from app.control.signals import Reading
from app.control.stage import Stage
from app.kernels import Records, bound, kernel, layout, records

WARM_UP_S = 1.5
EVERY_S = 0.1
RATES = tuple(math.tau * math.sqrt(band.low_hz * band.high_hz) for band in BANDS)  # rad/s
_AXIS = layout(carriage=float, damping=float, sprung=float, give=float, scale=float)


@kernel
def _at_the_handle(
    axes: Records, mass: Array, damping: Array, stiffness: Array, rate: float
) -> tuple[complex, complex]:
    """Return the diagonal of the load's dynamic stiffness at one frequency.

    The encoders see it through the handle's spring. (1 - seen·give)⁻¹·seen undoes that.
    """
    seen = stiffness + 1j * rate * damping - rate**2 * mass
    for i in range(2):
        seen[i, i] += rate**2 * axes[i].carriage - 1j * rate * axes[i].damping
    both = seen[0, 0] * seen[1, 1] - seen[0, 1] * seen[1, 0]
    x, y = seen[0, 0] - both * axes[1].give, seen[1, 1] - both * axes[0].give
    determinant = 1 - x * axes[0].give - seen[1, 1] * axes[1].give
    return x / determinant, y / determinant


@kernel
def _arm(
    axes: Records, mass: Array, damping: Array, stiffness: Array, slow: float, fast: float
) -> tuple[Vec, Vec, Vec]:
    """Work out the arm alone from the totals, by way of each band."""
    low = _at_the_handle(axes, mass, damping, stiffness, slow)
    high = _at_the_handle(axes, mass, damping, stiffness, fast)
    m, d, k = np.empty((3, 2))
    for i in range(2):
        load, scale = (low[i] - high[i]).real / (fast**2 - slow**2), axes[i].scale
        m[i] = scale * (load - axes[i].sprung)
        d[i] = scale * low[i].imag / slow
        k[i] = scale * (low[i].real + load * slow**2)
    return complex(m[0], m[1]), complex(d[0], d[1]), complex(k[0], k[1])


class LiveEstimate:
    """It estimates the diagonals of the arm's matrices, in true newtons."""

    def __init__(self, stage: Stage) -> None:
        self._rls = CoupledRls(stage)
        sprung, give = np.transpose([axis.sprung for axis in stage.axes])
        axes = records(
            _AXIS,
            2,
            carriage=[axis.mass_kg for axis in stage.axes] - sprung,
            damping=[axis.damping_Ns_m for axis in stage.axes],
            sprung=sprung,
            give=give,
            scale=[axis.force_scale for axis in stage.axes],
        )
        self._arm = bound(_arm, axes, *self._rls.totals(), *RATES)
        self._every = round(EVERY_S / stage.tick_s)
        self._due = round(WARM_UP_S / stage.tick_s) + self._every  # ticks
        self.mass = self.damping = self.stiffness = NOWHERE

    def update(self, reading: Reading, velocity: Vec, maps: RailMaps) -> None:
        self._rls.update(
            reading.position, velocity, reading.force, maps.gain, maps.pull, maps.rub, maps.turned
        )
        self._due -= 1
        if not self._due:
            self._due = self._every
            self.mass, self.damping, self.stiffness = self._arm()
