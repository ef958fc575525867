"""Tells a motor that pushes the wrong way from a hand that overpowers it.

Both make the handle run away against the force, so no watching can tell them apart. The check
therefore takes that motor's force away and gives it back, a few times and faster than a hand can
follow. The acceleration then goes with a sound motor's force, and against a reversed one's.
"""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from app.control.plane import BOTH, Vec
from app.control.signals import Reading
from app.control.stage import Stage

Array = NDArray[np.float64]
AGAINST_M = 0.002  # moved against the force while gaining speed, before anything is suspected
ASTRAY_M = 0.012  # and this far past the target, or faster than RACING_M_S
RACING_M_S = 0.25
TELLING_N = 2.5  # a smaller force cannot be tested
FIRST_N = 6.0  # all that is taken away until the motor is suspect, so a spasm is still held
CHANGE_S = 0.03  # 17 Hz: above a tremor, and below the ringing of a handle with an arm on it
SPAN_S = 0.022  # of the differences that give the acceleration; it averages that ringing out
# Correlations of force and acceleration. After more changes, a weaker one is no chance.
REVERSED = {4: -0.88, 6: -0.78, 8: -0.7}
SOUND, SUSPECT = 0.8, -0.4
LARGEST = 1.5  # times the empty carriage's: a larger acceleration is not the motor's
TRUSTED_S = 5.0  # after a motor has shown the right sign, or a tenth of this if the handle races
# A short spasm can happen to fall in step with the changes. It throws the handle faster than
# JOLT_M_S and then lets it slow, so the last LATE_S, when it is over, must agree with the whole.
JOLT_M_S, LATE_S = 0.6, 0.135
LATE_AFTER_JOLT, LATE_OTHERWISE = -0.55, 0.5  # correlations, which must stay below these
VERDICT_S = 0.45  # a stop for a runaway handle has its final name within this long


def response(position: Array, force: Array, tick_s: float) -> tuple[float, float]:
    """Return the correlation of force and acceleration, and the acceleration per newton.

    Whatever a hand could do, a slow curve in time, is taken out of both first.
    """
    span = round(SPAN_S / tick_s)
    bend = position[2 * span :] - 2 * position[span:-span] + position[: -2 * span]
    box = np.full(span, 1 / span)
    pushed = np.convolve(force[:-1], np.convolve(np.convolve(box, box), [0.5, 0.5]), "valid")
    both = np.column_stack([pushed, bend / (span * tick_s) ** 2])
    curve = np.vander(np.linspace(-1, 1, len(both)), 2 + round(len(both) * tick_s / CHANGE_S / 2))
    both -= curve @ np.linalg.solve(curve.T @ curve, curve.T @ both)
    (ff, fa), (_, aa) = (both.T @ both).tolist()
    return (fa / math.sqrt(ff * aa), fa / ff) if ff * aa > 0 else (0.0, 0.0)


class ReversalCheck:
    def __init__(self, stage: Stage) -> None:
        self.shares = BOTH  # of its force, that each motor may give
        self._stage = stage
        self._before = round((2 * SPAN_S + CHANGE_S / 2) / stage.tick_s)
        self._earlier: deque[Reading] = deque(maxlen=self._before)
        self._test: list[Reading] = []
        self._runs: list[tuple[float, float] | None] = [None, None]  # where and how fast it began
        self._sound_at = [-math.inf, -math.inf]
        self._axis = self._changes = 0
        self._due, self._suspect = 0.0, False
        response(np.zeros(200), np.zeros(200), stage.tick_s)  # the first call is slow

    def reversed(self, reading: Reading, velocity: Vec, target: Vec) -> bool:
        """Call on every tick that a loop is closed."""
        self._earlier.append(reading)
        if self._test:
            self._test.append(reading)
            return reading.time >= self._due and self._judge(reading.time)
        force, position = reading.force, reading.position
        if force.real * velocity.real < 0 and abs(force.real) > TELLING_N:
            self._watch(0, reading.time, position.real, velocity.real, target.real)
        else:
            self._runs[0] = None
        if force.imag * velocity.imag < 0 and abs(force.imag) > TELLING_N:
            self._watch(1, reading.time, position.imag, velocity.imag, target.imag)
        else:
            self._runs[1] = None
        return False

    def rest(self) -> None:
        self._earlier.clear()
        self._end_test()

    def distrust(self) -> None:
        """Whatever the motors showed earlier no longer counts."""
        self._sound_at = [-math.inf, -math.inf]

    def _watch(self, axis: int, now: float, position: float, speed: float, target: float) -> None:
        start, start_speed = self._runs[axis] = self._runs[axis] or (position, speed)
        if abs(position - start) < AGAINST_M or abs(speed) <= abs(start_speed):
            return
        near = (position - target if speed > 0 else target - position) < ASTRAY_M
        racing = abs(speed) > RACING_M_S
        trusted = now - self._sound_at[axis] < TRUSTED_S * (0.1 if racing else 1)
        if (racing or not near) and not trusted and len(self._earlier) == self._before:
            self._axis, self._suspect = axis, False
            self._begin_test(now)

    def _begin_test(self, now: float) -> None:
        self._test, self._changes = list(self._earlier), 0
        self._change(now)

    def _change(self, now: float) -> None:
        self._changes, self._due = self._changes + 1, now + CHANGE_S
        force = self._test[-1].force
        size = max(abs(force.imag if self._axis else force.real), FIRST_N)
        share = 0.0 if self._suspect else 1 - FIRST_N / size
        self.shares = (share + 1j, 1 + share * 1j)[self._axis] if self._changes % 2 else BOTH

    def _end_test(self) -> None:
        self._test, self.shares, self._runs = [], BOTH, [None, None]

    def _judge(self, now: float) -> bool:
        if self._changes == 1:
            self._change(now)
            return False
        position, force = self._series()
        correlation, per_newton = response(position, force, self._stage.tick_s)
        size = per_newton * self._stage.axes[self._axis].mass_kg
        suspected, self._suspect = self._suspect, correlation < SUSPECT and size > -LARGEST
        proven = correlation < REVERSED.get(self._changes, -math.inf)
        if suspected and self._suspect and proven and self._agrees_lately(position, force):
            self._end_test()
            return True
        if correlation > SOUND:
            self._sound_at[self._axis] = now
            self._end_test()
        elif self._changes < max(REVERSED):
            self._change(now)
        elif self._suspect:  # the jolt that began it all may be what blurs the result
            self._begin_test(now)
        else:
            self._end_test()
        return False

    def _agrees_lately(self, position: Array, force: Array) -> bool:
        tick_s = self._stage.tick_s
        span, late = round(SPAN_S / 2 / tick_s), round(LATE_S / tick_s)
        speeds = np.abs(position[span:] - position[:-span]) / (span * tick_s)
        jolted = speeds.max() > max(JOLT_M_S, 2 * speeds[-1])
        correlation, _ = response(position[-late:], force[-late:], tick_s)
        return correlation < (LATE_AFTER_JOLT if jolted else LATE_OTHERWISE)

    def _series(self) -> tuple[Array, Array]:
        """Return the tested axis's position, and the force that acted on it, tick by tick."""
        stage = self._stage
        rows = np.array([(r.time, r.position, r.force) for r in self._test])
        time, part = rows[:, 0].real, rows.imag if self._axis else rows.real
        evenly = np.arange(time[0], time[-1], stage.tick_s)  # samples may have been lost
        position = np.interp(evenly, time, part[:, 1])
        return position, np.interp(evenly, time + stage.drive_delay_s, part[:, 2])
