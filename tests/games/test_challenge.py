import math
from random import Random

import pytest

from app.games.challenge import Challenge


@pytest.mark.parametrize("success", [0.5, 0.8, 0.95])
def test_every_direction_comes_to_the_success_that_is_set(success):
    """For a player who is no simulated arm: a logistic curve, lower in one direction."""
    rng, challenge, able = Random(1), Challenge(), {1: 0.7, 1j: 0.35, -1: 0.7, -1j: 0.8}
    hits = {way: [] for way in able}
    for _ in range(4000):
        way = rng.choice(list(able))
        hit = rng.random() < 1 / (1 + math.exp((challenge.towards(way) - able[way]) / 0.05))
        challenge = challenge.after(hit, way, success)
        hits[way].append(hit)
    for own in hits.values():
        assert sum(own) / len(own) == pytest.approx(success, abs=0.04)
