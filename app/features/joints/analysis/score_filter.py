"""Filters that follow drifting parameters θ through measurements y = X·θ + noise.

After Deng, Inoue, Gomi and Hirashima, "Recursive filter design for estimating time varying
multijoint human arm viscoelasticity". Each parameter is a random walk; one with no drift is a
constant.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.analysis.recording import Array

SHAPE = 1.7  # γ of the generalised Gaussian: 2 is the normal density, less has heavier tails


def score(innovation: float, deviation: float, shape: float) -> float:
    """-d/de log p(e) of a generalised Gaussian. At shape 2 it is e/σ², as in a Kalman filter."""
    scale = math.sqrt(math.gamma(3 / shape) / math.gamma(1 / shape)) / deviation
    return math.copysign(shape * scale**shape * abs(innovation) ** (shape - 1), innovation)


class KalmanFilter:
    """The plain filter, on the covariance itself."""

    def __init__(self, covariance: Array) -> None:
        self.values = np.zeros(len(covariance))
        self.covariance = covariance

    def drift(self, variances: Array) -> None:
        self.covariance = self.covariance + np.diag(variances)

    def measure(self, row: Array, outcome: float, noise: float) -> None:
        spread = self.covariance @ row
        gain = spread / (row @ spread + noise)
        self.values = self.values + gain * (outcome - row @ self.values)
        self.covariance = self.covariance - np.outer(gain, spread)


class ScoreFilter:
    """The score takes the innovation's place, and the covariance is kept as U·D·Uᵀ.

    D stays positive whatever the rounding, and the score's derivative is never needed.
    """

    def __init__(self, covariance: Array, shape: float = SHAPE) -> None:
        self.values = np.zeros(len(covariance))
        self._shape = shape
        self._take(np.linalg.cholesky(covariance).astype(float))

    @property
    def covariance(self) -> Array:
        covariance: Array = (self._u * self._d) @ self._u.T
        return covariance

    def _take(self, root: Array) -> None:
        """Factor root·rootᵀ without forming it."""
        upper = np.asarray(np.linalg.qr(root[::-1].T, mode="r")).T[::-1, ::-1]
        self._u, self._d = upper / upper.diagonal(), upper.diagonal() ** 2

    def drift(self, variances: Array) -> None:
        self._take(np.hstack([self._u * np.sqrt(self._d), np.diag(np.sqrt(variances))]))

    def measure(self, row: Array, outcome: float, noise: float) -> None:
        """Bierman's update, with its loop over the columns as running sums."""
        f = row @ self._u
        b = self._d * f
        after = noise + np.cumsum(f * b)  # ends as the innovation's whole variance
        before = np.append(noise, after[:-1])
        spreads = np.cumsum(self._u * b, axis=1)  # ends as covariance·row
        self._u[:, 1:] -= spreads[:, :-1] * (f / before)[1:]
        self._d = self._d * before / after
        innovation = float(outcome - row @ self.values)
        pull = score(innovation, math.sqrt(after[-1]), self._shape)
        self.values = self.values + spreads[:, -1] * pull


@dataclass(frozen=True)
class FilterTrack:
    """The estimate after each step, with its covariance."""

    values: Array
    covariances: Array
    drift: Array  # variance per step

    @classmethod
    def of(
        cls,
        estimator: KalmanFilter | ScoreFilter,
        rows: Array,
        outcomes: Array,
        noise: Array,
        drift: Array,
    ) -> "FilterTrack":
        """Each step has several rows, whose errors are independent with variances `noise`."""
        values, covariances = [], []
        for step_rows, step_outcomes in zip(rows, outcomes, strict=True):
            estimator.drift(drift)
            for row, outcome, variance in zip(step_rows, step_outcomes, noise, strict=True):
                estimator.measure(row, outcome, variance)
            values.append(estimator.values)
            covariances.append(estimator.covariance)
        return cls(np.array(values), np.array(covariances), drift)

    def smoothed(self) -> "FilterTrack":
        """Rauch, Tung and Striebel's backward pass: no lag, and no start-up transient."""
        values, covariances = self.values.copy(), self.covariances.copy()
        predicted = self.covariances + np.diag(self.drift)
        gains = np.linalg.solve(predicted, self.covariances).mT
        for k in reversed(range(len(values) - 1)):
            values[k] += gains[k] @ (values[k + 1] - values[k])
            covariances[k] += gains[k] @ (covariances[k + 1] - predicted[k]) @ gains[k].T
        return FilterTrack(values, covariances, self.drift)
