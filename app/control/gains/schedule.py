"""Gains for both axes at each point, designed between laps and blended in the tick."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from app.control.estimation.aakf import FALLBACK_TIME_S
from app.control.gains.adaptation import Weights
from app.control.gains.lqr import Gains, Plant, lqr_gains
from app.control.gains.margins import GAIN_MARGIN_DB, ringing_gain_db, within_margins
from app.control.plane import Vec
from app.control.stage import Axis, Stage


class Arm(NamedTuple):
    """This is the arm alone at one point, as each axis feels it."""

    x: Plant
    y: Plant


# For an arm that has not been measured. A stiff, damped arm is given lower gains than a slack one.
CAUTIOUS_ARM = Arm(Plant(0.7, 25.0, 300.0), Plant(0.7, 45.0, 550.0))
NO_ARM = Plant(0.0, 0.0, 0.0)


class PlaneGains(NamedTuple):
    kp: Vec
    kv: Vec


def loop_delay(stage: Stage) -> float:
    """The hold adds half a tick, and the accelerometer may fail at any time."""
    return stage.link_delay_s + stage.drive_delay_s + stage.tick_s / 2 + FALLBACK_TIME_S


def empty_plant(axis: Axis) -> Plant:
    return Plant(axis.mass_kg, axis.damping_Ns_m, 0.0)


def stable_gains(wanted: Gains, stage: Stage, axis: Axis, arm: Plant) -> Gains:
    """Return as much of `wanted` as is stable with `arm` on the handle and off it."""
    empty, delay = empty_plant(axis), loop_delay(stage)
    gains = within_margins(wanted, (empty, empty + arm), delay)
    if not (handle := axis.handle):
        return gains
    # A ringing handle only buzzes, so this does not plan for an accelerometer that fails.
    usual = delay - FALLBACK_TIME_S * bool(axis.accelerometer_noise_m_s2)
    while any(
        ringing_gain_db(empty, handle, load, gains, usual) < GAIN_MARGIN_DB
        for load in (NO_ARM, arm)
    ):
        gains = within_margins(Gains(gains.kp, 0.9 * gains.kv), (empty, empty + arm), delay)
    return gains


def cautious_gains(wanted: Gains, stage: Stage) -> PlaneGains:
    """Return as much of `wanted` as each axis can take with an arm that has not been measured."""
    x, y = (stable_gains(wanted, stage, *at) for at in zip(stage.axes, CAUTIOUS_ARM, strict=True))
    return PlaneGains(complex(x.kp, y.kp), complex(x.kv, y.kv))


def _axis_gains(stage: Stage, axis: Axis, arm: Plant, r_opt: float) -> Gains:
    return stable_gains(lqr_gains(empty_plant(axis) + arm, r_opt, stage.tick_s), stage, axis, arm)


def plane_gains(stage: Stage, arm: Arm, r_x: float, r_y: float) -> PlaneGains:
    """Return LQR gains that stay stable with the hand on the handle and off it."""
    x, y = _axis_gains(stage, stage.x, arm.x, r_x), _axis_gains(stage, stage.y, arm.y, r_y)
    return PlaneGains(complex(x.kp, y.kp), complex(x.kv, y.kv))


@dataclass(frozen=True)
class GainSchedule:
    points: tuple[PlaneGains, ...]

    @classmethod
    def design(cls, stage: Stage, arms: Sequence[Arm], weights: Weights) -> "GainSchedule":
        return cls(
            tuple(plane_gains(stage, *at) for at in zip(arms, weights.x, weights.y, strict=True))
        )


def blended(points: Sequence[Sequence[Vec]], hand_angle: float) -> PlaneGains:
    """Return the gains interpolated between the two points that the hand lies between."""
    quarter, share = divmod(hand_angle / (math.pi / 2), 1.0)
    (kp, kv), ahead = points[int(quarter) % 4], points[int(quarter + 1) % 4]
    return PlaneGains(kp + share * (ahead[0] - kp), kv + share * (ahead[1] - kv))
