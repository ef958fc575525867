"""The patient's own push, modelled so that it can be taken out of a fit.

What the impedance leaves unexplained is a smooth random force plus white noise. The smooth part
is a penalised cubic spline. Its roughness is chosen by restricted maximum likelihood, so a
relaxed arm costs the fit almost nothing, and a restless one gets as much freedom as it needs.
"""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse
from scipy.interpolate import BSpline
from scipy.linalg import lapack

from app.analysis.recording import Array
from app.language import phrase

KNOT_S = 0.05
CORNER_RAD_S = 2.0  # the push is taken as white noise through two lags at this frequency
LOG_PENALTY = (-3.5, 14.0)  # any freer, and the fit would lean on its highest frequencies alone


def _bands(rows: Array, first: NDArray[np.integer], count: int) -> Array:
    """AᵀA as LAPACK stores its bands. Each row of A is zero but for a run from column `first`."""
    width = rows.shape[1]
    bands = np.zeros((max(width, 4), count))
    for i, j in combinations_with_replacement(range(width), 2):
        bands[i - j - 1] += np.bincount(first + j, rows[:, i] * rows[:, j], count)
    return bands


def _least(deviance: Callable[[float], float]) -> float:
    return float(optimize.minimize_scalar(deviance, bounds=LOG_PENALTY, options={"xatol": 0.1}).x)


class PushModel:
    def __init__(self, time: Array, seconds: float) -> None:
        count = math.ceil(seconds / KNOT_S) + 3
        knots = (np.arange(count + 4) - 3) * KNOT_S
        self._basis = sparse.csr_array(BSpline.design_matrix(time, knots, 3))
        self._transposed = self._basis.T
        pole = math.exp(-CORNER_RAD_S * KNOT_S)
        self._roughness = pole**2, -2 * pole, 1.0  # of three coefficients in a row
        rows = np.tile(self._roughness, (count - 2, 1))
        self._penalty_bands = _bands(rows, np.arange(count - 2), count)
        self._penalty_bands[-1] += 1e-7  # the first two coefficients are otherwise free
        self.row_time = np.concatenate([time, knots[3 : count + 1]])
        self._log_penalties = np.array([LOG_PENALTY[1]])  # one for each spline

    def weigh(self, weights: Array) -> None:
        """Call this first, and then `tune`."""
        self._root = np.sqrt(weights)[:, None]
        rows = self._basis.data.reshape(len(weights), -1) * self._root
        first = self._basis.indices[:: rows.shape[1]]
        self._data_bands = _bands(rows, first, self._basis.shape[1])

    def _factor(self, log_penalties: Array) -> Array:
        """Cholesky's, from LAPACK itself: scipy's wrappers take longer than the work."""
        sizes = np.tile(np.exp(log_penalties), self._basis.shape[1] // len(log_penalties))
        factor, failed = lapack.dpbtrf(self._data_bands + sizes * self._penalty_bands)
        if failed:
            raise np.linalg.LinAlgError(phrase("The push cannot be told from these data."))
        return np.asarray(factor)

    def _projected(self, weighted: Array) -> Array:
        return np.asfortranarray(np.asarray_chkfinite(self._transposed @ (weighted * self._root)))

    def tune(self, columns: Array) -> None:
        """Choose the roughness, for a regression of the last column on the others."""
        weighted = columns * self._root
        gram, projected = weighted.T @ weighted, self._projected(weighted)
        gram += 1e-13 * np.diag(np.diag(gram)) + 1e-30 * np.eye(len(gram))
        freedom = len(columns) - columns.shape[1] + 1

        def deviance(log_penalties: Array) -> float:
            factor = self._factor(log_penalties)
            taken, _ = lapack.dtbtrs(factor, projected, trans="T")
            left = gram - taken.T @ taken
            whole, regressors = np.linalg.slogdet(left)[1], np.linalg.slogdet(left[:-1, :-1])[1]
            spline = 2 * np.log(factor[-1]).sum() - factor.shape[1] * log_penalties.mean()
            return float(freedom * (whole - regressors) + regressors + spline)

        self._log_penalties = self._likeliest(deviance)
        self._chosen = self._factor(self._log_penalties)

    def stiffen(self, factor: float) -> None:
        """For the same push, beside white noise of so many times the variance."""
        self._log_penalties = self._log_penalties + math.log(factor)
        self._chosen = self._factor(self._log_penalties)

    def _likeliest(self, deviance: Callable[[Array], float]) -> Array:
        return np.array([_least(lambda penalty: deviance(np.array([penalty])))])

    def _coefficients(self, columns: Array) -> Array:
        return np.asarray(lapack.dpbtrs(self._chosen, self._projected(columns * self._root))[0])

    def slow_part(self, values: Array) -> Array:
        """The push alone, in one signal."""
        return self.split(values[:, None])[0][:, 0]

    def split(self, columns: Array) -> tuple[Array, Array]:
        """Each column's smooth part, and the column whitened.

        Least squares on whitened columns is the generalised least squares fit. Their rows are
        those of `row_time`: first the windows, then the spline's own roughness.
        """
        splines, width = self._coefficients(columns), columns.shape[1]
        smooth, (a, b, c) = self._basis @ splines, self._roughness
        each = splines.reshape(-1, len(self._log_penalties), width)
        bends = a * each[:-2] + b * each[1:-1] + c * each[2:]
        rough = np.exp(self._log_penalties / 2)[:, None] * bends
        return smooth, np.vstack([(columns - smooth) * self._root, rough.reshape(-1, width)])


class TremblingPush(PushModel):
    """A push, and a tremor: a cosine and a sine whose sizes are two more splines.

    The three splines' coefficients are interleaved, which keeps the equations banded.
    """

    def __init__(self, time: Array, seconds: float, wave: NDArray[np.complex128]) -> None:
        """`wave` is the mean of exp(iωt) in each window."""
        super().__init__(time, seconds)
        plain, count = self._basis, self._basis.shape[1]
        self._slow_basis = plain
        carriers = np.column_stack([np.ones(len(time)), wave.real, wave.imag])
        values = plain.data.reshape(-1, 4, 1) * carriers[:, None, :]
        columns = 3 * plain.indices[:, None] + np.arange(3)
        self._basis = sparse.csr_array(
            (values.ravel(), columns.ravel(), 3 * plain.indptr), (len(time), 3 * count)
        )
        self._transposed = self._basis.T
        bands, self._penalty_bands = self._penalty_bands, np.zeros((12, 3 * count))
        self._penalty_bands[2::3] = np.repeat(bands, 3, axis=1)
        self.row_time = np.concatenate([time, np.repeat(self.row_time[len(time) :], 3)])
        self._log_penalties = np.zeros(3)

    def _likeliest(self, deviance: Callable[[Array], float]) -> Array:
        """One after the other, since they lie at different frequencies."""
        tremor = self._log_penalties[1]
        push = _least(lambda penalty: deviance(np.array([penalty, tremor, tremor])))
        tremor = _least(lambda penalty: deviance(np.array([push, penalty, penalty])))
        return np.array([push, tremor, tremor])

    def slow_part(self, values: Array) -> Array:
        return np.asarray(self._slow_basis @ self._coefficients(values[:, None])[::3, 0])

    def envelope(self, values: Array) -> NDArray[np.complex128]:
        """At each knot: the tremor in `values` is the real part of this times exp(iωt)."""
        each = self._coefficients(values[:, None]).reshape(-1, 3)
        return np.asarray(each[:, 1] - 1j * each[:, 2])


class NoPush(PushModel):
    """For a handle that nobody holds: plain weighted least squares."""

    def __init__(self, time: Array, seconds: float) -> None:
        self.row_time = time

    def weigh(self, weights: Array) -> None:
        self._root = np.sqrt(weights)[:, None]

    def tune(self, columns: Array) -> None:
        """There is nothing to choose."""

    def split(self, columns: Array) -> tuple[Array, Array]:
        return np.zeros_like(columns), columns * self._root
