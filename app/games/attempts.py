"""Scores one attempt from its samples."""

import cmath
import math

import numpy as np
from scipy import ndimage

from app.analysis.effort import RATE_HZ, Effort
from app.control.plane import Vec
from app.control.stage import Stage
from app.engine.samples import Samples
from app.games.rounds import Attempt
from app.session import presence
from app.session.recorder import thinned

MOVING_M_S = 0.008  # mean over `AROUND_S`
AROUND_S = 0.5
CONSOLATION = 0.3  # of the points, for a miss that went the whole way
CRAWL_M_S = 0.02  # so that an attempt with no effort is no outlier
SURELY_HELD = 0.5  # own share


def active_seconds(samples: Samples, stage: Stage) -> float:
    speed = np.abs(thinned(samples, stage)["velocity"])
    moving = ndimage.uniform_filter1d(speed, round(AROUND_S * RATE_HZ)) > MOVING_M_S
    return round(float(moving.mean()) * len(samples) * stage.tick_s, 3)


def performance(attempt: Attempt) -> float:
    """Return the logarithm of the speed that the patient's own effort gave."""
    own_m = attempt.own_share * attempt.reached_m
    return math.log(own_m / max(attempt.active_s, AROUND_S) + CRAWL_M_S)


def score_attempt(
    samples: Samples,
    hit: bool,
    aim: Vec,
    middle: Vec,
    challenge: float,
    effort: Effort,
    stage: Stage,
) -> Attempt:
    """Points are for the patient's own share of the way, and rise with the challenge."""
    few = thinned(samples, stage)
    effort.add(few["position"], few["velocity"], few["hand_force"], few["help"])
    own_share, start, speed = effort.share(), complex(few["position"][0]), np.abs(few["velocity"])
    reached = float(np.abs(samples["position"] - start).max())
    helped = float(np.abs(few["help"]) @ speed / max(speed.sum(), 1e-9))
    earned = (1 if hit else CONSOLATION) * min(2 * reached / max(abs(aim - start), 1e-9), 1)
    held = own_share > SURELY_HELD or presence.hand_on(samples, stage)
    return Attempt(
        hit=hit,
        points=round(own_share * earned * (10 + 20 * challenge)),
        challenge=round(challenge, 3),
        direction_deg=round(math.degrees(cmath.phase(aim - start)) % 360, 1),
        side=1 if aim.real >= middle.real else -1,
        reached_m=round(reached, 4),
        active_s=active_seconds(samples, stage),
        own_share=round(own_share, 3),
        help_N=round(helped, 2),
        hand_on=held,
    )
