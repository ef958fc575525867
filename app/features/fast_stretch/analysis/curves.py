"""Force against position on the way out, at each speed."""

import math

import numpy as np
from scipy import ndimage

from app.analysis.recording import Array
from app.features.fast_stretch.analysis.resistance import PaceCurve

SHORTEST_M = 0.03
STEP_M = 0.005
LIKE_SPEED = 1.2  # stretches within this ratio of one another are averaged


def stretches(place: Array, speed: Array) -> list[tuple[float, slice]]:
    """The speed and the rows of each, the slowest first."""
    runs = []
    for (rows,) in ndimage.find_objects(ndimage.label(speed > 0)[0]):
        if np.ptp(place[rows]) > SHORTEST_M:
            pace = np.quantile(speed[rows], 0.75, weights=speed[rows], method="inverted_cdf")
            runs.append((float(pace), rows))
    return sorted(runs, key=lambda run: run[0])


def curves(place: Array, speed: Array, force: Array) -> list[PaceCurve]:
    groups: list[tuple[float, list[slice]]] = []
    for pace, rows in stretches(place, speed):
        if not groups or pace > LIKE_SPEED * groups[-1][0]:
            groups.append((pace, []))
        groups[-1][1].append(rows)
    drawn = []
    for pace, alike in groups:
        first, last = max(place[r][0] for r in alike), min(place[r][-1] for r in alike)
        places = STEP_M * np.arange(math.ceil(first / STEP_M), math.floor(last / STEP_M) + 1)
        mean = np.mean([np.interp(places, place[r], force[r]) for r in alike], axis=0)
        if len(places):
            drawn.append(
                PaceCurve(round(pace, 3), places.round(3).tolist(), mean.round(2).tolist())
            )
    return drawn
