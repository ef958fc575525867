"""Steps an activity alone, with a hand that does as it is told. No guard hides what it demands."""

import numpy as np

from app.control.signals import Demand, Motion
from app.hw.profiles import load_profile

STAGE = load_profile()


def following(demand, time):
    return Motion(demand.target, demand.target_velocity)


def held_at(place):
    return lambda demand, time: Motion(complex(place), 0j)


def stepped(activity, hand, seconds, start=0j):
    """Each field of the demands, as an array. `hand(demand, time)` gives the next motion."""
    motion, demands = Motion(complex(start), 0j), []
    activity.begin(motion, 0j)
    for tick in range(round(seconds / STAGE.tick_s)):
        demands.append(activity.step(motion))
        motion = hand(demands[-1], tick * STAGE.tick_s)
    return dict(zip(Demand._fields, map(np.array, zip(*demands, strict=True)), strict=True))


def target_speeds(demands):
    return np.abs(np.diff(demands["target"])) / STAGE.tick_s
