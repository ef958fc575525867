"""Optimal position and velocity gains for one axis."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm, solve_discrete_are

STATE_WEIGHTS = np.diag([1e6, 1e4])  # position error, velocity error


@dataclass(frozen=True)
class Plant:
    """M·a + D·v + K·x = F, in kg, N·s/m and N/m."""

    mass: float
    damping: float
    stiffness: float

    def __add__(self, other: "Plant") -> "Plant":
        return Plant(
            self.mass + other.mass, self.damping + other.damping, self.stiffness + other.stiffness
        )

    def discrete(self, dt: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return a and B of the (position, velocity) model under a zero-order hold."""
        acceleration = np.array([-self.stiffness, -self.damping, 1]) / self.mass
        held = expm(dt * np.array([[0, 1, 0], acceleration, [0, 0, 0]]))
        return held[:2, :2], held[:2, 2:]


@dataclass(frozen=True)
class Gains:
    """F = kp·(position error) + kv·(velocity error)."""

    kp: float  # N/m
    kv: float  # N·s/m


@lru_cache
def lqr_gains(plant: Plant, r_opt: float, dt: float = 0.001) -> Gains:
    """Minimise Σ 1e6·e² + 1e4·ė² + Ropt·F².

    >>> round(lqr_gains(Plant(4.6023, 22.3834, 93.3894), r_opt=1).kp, 3)
    898.487
    """
    a, b = plant.discrete(dt)
    cost = solve_discrete_are(a, b, STATE_WEIGHTS, np.array([[r_opt]]))
    kp, kv = (b.T @ cost @ a / (r_opt + b.T @ cost @ b)).ravel().tolist()
    return Gains(kp, kv)
