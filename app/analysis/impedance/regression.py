"""The regression behind the coupled fit, and the checks of what it leaves over."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.analysis.impedance.equations import acting_force
from app.analysis.impedance.push_model import NoPush, PushModel
from app.analysis.impedance.shaking import Shaking
from app.analysis.jackknife import Solution, solve
from app.analysis.recording import Array
from app.analysis.stage.rail_model import OnRail

PASSES = 3  # of delay, push roughness and outlier weights
OUTLIER_SIGMAS = 3.0
LONGEST_DELAY_S = 0.03
# The force is taken as held between rows. One that was only sampled comes out too smooth, by up
# to this much of its second difference. At low rates that would pass for a reflex.
MOST_SMOOTHING = 0.2
SMOOTHING_GAIN = 0.05  # of the unexplained variance, that it must account for
REFLEX_DELAYS_S = (0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.1)
REFLEX_GAIN = 0.12  # of the unexplained variance, that a reflex must account for
LEAST_REFLEX = 0.001  # of the rms force, likewise
MAP_GAIN = 0.15  # of the unexplained variance, that a shift of the stage's map must account for


def _side_by_side(blocks: Sequence[Array]) -> Array:
    """A block diagonal of equal widths. scipy's spends most of its time on checks."""
    width, first = blocks[0].shape[1], 0
    whole = np.zeros((sum(map(len, blocks)), width * len(blocks)))
    for k, block in enumerate(blocks):
        whole[first : first + len(block), k * width : (k + 1) * width] = block
        first += len(block)
    return whole


def _smoothing(design: Array, force: Array) -> tuple[float, float]:
    """How much of its second difference to take off the force, which is none without clear
    evidence, and the sum of squares that `design` then leaves. `force` has both as columns."""
    design = design / np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    bend, left = (force - design @ np.linalg.lstsq(design.T @ design, design.T @ force)[0]).T
    clear = (bend @ left) ** 2 > SMOOTHING_GAIN * (bend @ bend) * (left @ left)
    share = float(np.clip(bend @ left / (bend @ bend), 0, MOST_SMOOTHING)) if clear else 0.0
    return share, float(np.sum((left - share * bend) ** 2))


class AxisRegression:
    """One axis's regression. Its columns are a, v and x of every axis, then its own terms."""

    def __init__(self, shaking: Shaking, i: int, held: bool) -> None:
        motion, windows, force = shaking.motion, shaking.windows[i], shaking.force[:, i]
        self.windows, self._force, self._held = windows, force, held
        self._known = windows.mean(shaking.known[:, i])
        rail_terms = [shaking.friction(i), np.ones(len(motion.position))]
        signals = [*motion.acceleration.T, *motion.velocity.T, *motion.position.T, *rail_terms]
        if held:  # the spline would otherwise take up the extra friction near standstill
            signals.append(windows.slowness)
        self._regressors = np.column_stack([windows.mean(signal) for signal in signals])
        self.movement = self._regressors[:, : 3 * len(shaking.windows)]  # a, v and x
        self.width = len(signals)
        self.seconds = len(force) * motion.dt
        self.push = (PushModel if held else NoPush)(windows.time, self.seconds)
        self._weights = windows.cover**2
        self.floor_N = 0.0  # each window is taken to have at least this much white noise
        self.explained: Array = 0 * windows.cover  # by a reflex, or by tissue that is no spring

    def whiten(self, delay: float) -> Array:
        """Columns of unit residual variance: regressors, then the force's slope with delay,
        its second difference, and itself."""
        early, acting, late, before, after = (
            self.windows.mean(acting_force(self._force, delay + by)) for by in (-0.5, 0, 0.5, -1, 1)
        )
        bend = before - 2 * acting + after
        self.force = acting - self._known
        self._columns = np.column_stack(
            [self._regressors, early - late, bend, self.force - self.explained]
        )
        self.push.weigh(self._weights)
        self.push.tune(self._columns)
        self._smooth, white = self.push.split(self._columns)
        residual = white[:, -1] - white[:, :-1] @ np.linalg.lstsq(white[:, :-1], white[:, -1])[0]
        self.sigma = max(math.sqrt(residual @ residual / (len(acting) - self.width)), 1e-12)
        if self.sigma < self.floor_N:
            self.push.stiffen((self.floor_N / self.sigma) ** 2)
            (self._smooth, white), self.sigma = self.push.split(self._columns), self.floor_N
        return white / self.sigma

    def whiten_extra(self, signals: Array) -> Array:
        return self.whiten_means(self.windows.mean(signals))

    def whiten_means(self, means: Array) -> Array:
        return self.push.split(means)[1] / self.sigma

    @property
    def push_rms(self) -> float:
        return float(np.std(self.push.slow_part(self.unexplained)))

    def settle(self, values: Array) -> None:
        """Take a solution: note what it leaves over, and trust outlying windows less."""
        windows, recipe = self.windows, np.append(-values, 1)
        self.unexplained = self._columns @ recipe  # push, tremor and noise
        left = self.unexplained - self._smooth @ recipe
        self.misfit = math.sqrt(np.average(left**2, weights=windows.cover**2)) / self._force.std()
        if not self._held:
            return
        # While another axis sticks, its friction disturbs this one: that is a noise level apart.
        errors, sigma = np.abs(left * windows.cover) + 1e-12, np.empty(len(left))
        for group in (windows.others_slide, ~windows.others_slide):
            sigma[group] = 1.48 * np.median(errors[group] if group.sum() > 20 else errors)
        outlying = 1 + (errors / sigma / OUTLIER_SIGMAS) ** 2
        self._weights = (windows.cover * sigma.min() / sigma) ** 2 / outlying


class Regression:
    def __init__(self, shaking: Shaking, held: bool, passes: int = PASSES, delay: float = 0.0):
        self.motion, self._n = shaking.motion, len(shaking.windows)
        self.axes = [AxisRegression(shaking, i, held) for i in range(self._n)]
        self.force_rms = float(np.linalg.norm(shaking.force.std(axis=0)))
        self._width, self.delay = self.axes[0].width, delay
        self.refine(passes)

    def refine(self, passes: int = 1) -> None:
        """Again after an axis's push model or its `explained` has changed."""
        width, longest = self._width, LONGEST_DELAY_S / self.motion.dt
        self.place = np.concatenate([axis.push.row_time / axis.seconds for axis in self.axes])
        for _ in range(passes):
            white = [axis.whiten(self.delay) for axis in self.axes]
            shared = np.concatenate([columns[:, -3:] for columns in white])
            slope, self._force = shared[:, 0], shared[:, 1:]
            self.design = np.column_stack([_side_by_side([w[:, :-3] for w in white]), slope])
            smoothing = _smoothing(self.design, self._force)[0]
            self.outcome = self._force @ [-smoothing, 1]
            self.solution = solve(self.design, self.outcome, self.place)
            values = self.solution.values
            for i, axis in enumerate(self.axes):
                axis.settle(np.append(values[i * width : (i + 1) * width], [values[-1], smoothing]))
            self.delay = min(max(self.delay + values[-1], -longest), longest)

    @property
    def noise_N(self) -> Array:
        """For each axis, the white noise in one window."""
        return np.array([axis.sigma for axis in self.axes])

    def whitened_squares(self, rms_N: float) -> float:
        """What an unexplained force of that size, on every axis, would add to the cost."""
        return sum(len(axis.push.row_time) * (rms_N / axis.sigma) ** 2 for axis in self.axes)

    def blocks(self, values: Array) -> list[Array]:
        """Mass, damping, stiffness and friction, out of a solution's vector."""
        n = self._n
        rows = values[: n * self._width].reshape(n, self._width)
        return [rows[:, :n], rows[:, n : 2 * n], rows[:, 2 * n : 3 * n], rows[:, 3 * n]]

    def impedance_entries(self) -> NDArray[np.intp]:
        """Where the entries of mass, damping and stiffness are in that vector, row by row."""
        return np.add.outer(self._width * np.arange(self._n), np.arange(3 * self._n)).ravel()

    def stiffness_entries(self) -> NDArray[np.intp]:
        """Likewise for the stiffness alone, as a matrix."""
        return self.impedance_entries().reshape(self._n, -1)[:, 2 * self._n :]

    def _extended(self, white: Sequence[Array]) -> Array:
        """The design, with further whitened columns for each axis."""
        return np.hstack([self.design, _side_by_side(white)])

    def off_map(self, rails: list[OnRail], beside: Array | None = None) -> float:
        """The rms slope of the force that a shift of a map would add, if the data show one.

        Most of that force passes for stiffness. What gives it away is that it bends. `beside`
        are further whitened columns, which may explain it instead.
        """
        slopes, first = [0.0], 0
        whole = self.design if beside is None else np.hstack([self.design, beside])
        for axis, on, way in zip(self.axes, rails, self.motion.position.T, strict=False):
            shifts = axis.whiten_extra(on.shifted)
            rows, first = slice(first, first + len(shifts)), first + len(shifts)
            both = np.column_stack([shifts, self.outcome[rows]])
            design = whole[rows] / np.maximum(np.linalg.norm(whole, axis=0), 1e-300)
            both -= design @ np.linalg.lstsq(design, both)[0]
            left = np.sum((both[:, -1:] - both[:, :-1]) ** 2, axis=0)
            if left.min() < (1 - MAP_GAIN) * np.sum(both[:, -1] ** 2):
                slopes.append(float(on.shifted[:, left.argmin()].std() / way.std()))
        return max(slopes)

    def with_reflex(self, least_N: float = 0.0) -> Solution | None:
        """The fit with a delayed stiffness added, if that explains clearly more."""
        position, rows = self.motion.position, np.arange(len(self.motion.position))
        lags = [round(seconds / self.motion.dt) for seconds in REFLEX_DELAYS_S]
        # One at a time, because together they would be most of a long recording's memory.
        delayed = (position.take(np.maximum(rows - lag, 0), axis=0) for lag in lags)
        designs = (self._extended([axis.whiten_extra(x) for axis in self.axes]) for x in delayed)
        tried = ((_smoothing(design, self._force), design) for design in designs)
        (smoothing, left), design = min(tried, key=lambda pair: pair[0][1])
        plain = _smoothing(self.design, self._force)
        least = max(REFLEX_GAIN * plain[1], LEAST_REFLEX**2 * (self.outcome @ self.outcome))
        if plain[1] - left < max(least, self.whitened_squares(least_N)):
            return None
        return solve(design, self._force @ [-smoothing, 1], self.place)

    def drift(self) -> float:
        """The least change in stiffness between the recording's thirds that the data prove."""
        position = self.motion.position
        edges = np.linspace(0, 1, len(position))[:, None]
        first, last = (np.clip(0.5 + 6 * side, 0, 1) for side in (1 / 3 - edges, edges - 2 / 3))
        thirds = np.hstack([position * first, position * last])
        design = self._extended([axis.whiten_extra(thirds) for axis in self.axes])
        solution = solve(design, self.outcome, self.place)
        new = slice(self.design.shape[1], None)
        proven = np.maximum(np.abs(solution.values[new]) - solution.half_widths[new], 0)
        return float(np.linalg.norm(proven.reshape(self._n, 2, self._n), axis=(0, 2)).max())
