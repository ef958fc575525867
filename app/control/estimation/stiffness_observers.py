"""Observers of a stiffness that is neither linear nor constant.

After Grioli's thesis, chapters 3 and 4. Each takes the elastic force f, the deflection y and,
where it is known, the input u that sets the stiffness. They work on the changes from one sample
to the next, so the length of a step drops out.
"""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class StiffnessObserver:
    """This is the non-parametric observer: dσ/dt = α·(df/dt - σ·dy/dt)·sign(dy/dt).

    It forgets over 1/α of travel, not over time, so it holds its value at rest.
    """

    def __init__(self, gain: float, stiffness: float = 0.0) -> None:
        self.stiffness = stiffness
        self._gain = gain

    def update(self, force_change: float, travel: float) -> float:
        """Solve the law exactly over the step, which keeps it stable at any gain."""
        if travel:
            share = -math.expm1(-self._gain * abs(travel))
            self.stiffness += share * (force_change / travel - self.stiffness)
        return self.stiffness


class ParametricObserver:
    """It learns f(y, u) = Σ c·yⁱ·uʲ up to a degree, and gives its slope along y."""

    def __init__(self, degree: int, gain: float) -> None:
        powers = [(total - j, j) for total in range(degree + 1) for j in range(total + 1)]
        self._powers = np.array(powers)
        self._lowered = np.maximum(self._powers[:, None] - np.eye(2, dtype=int), 0)
        self._gain = gain
        self.coefficients = np.zeros(len(powers))

    def _slopes(self, point: Array) -> Array:
        """Return S: each basis function's slope along y and along u."""
        slopes: Array = self._powers * (point**self._lowered).prod(axis=2)
        return slopes

    def stiffness(self, point: Array) -> float:
        return float(self.coefficients @ self._slopes(point)[:, 0])

    def update(self, force_change: float, before: Array, after: Array) -> None:
        """dc/dt = S·(SᵀS)⁻¹·α·sign(dx/dt)·(df/dt - its prediction), with x = (y, u)."""
        step = after - before
        if travel := float(np.abs(step).sum()):
            slopes = self._slopes((before + after) / 2)
            error = force_change - self.coefficients @ slopes @ step
            way = slopes @ np.linalg.solve(slopes.T @ slopes, np.sign(step))
            self.coefficients += way * error * -math.expm1(-self._gain * travel) / travel

    def update_without_derivatives(self, force: float, point: Array, dt: float) -> None:
        """dc/dt = α·F·(f - cᵀF) / FᵀF, where F is the basis. It is slower to settle."""
        basis = (point**self._powers).prod(axis=1)
        error = force - self.coefficients @ basis
        self.coefficients += basis * error * -math.expm1(-self._gain * dt) / (basis @ basis)
