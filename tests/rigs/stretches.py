"""Recordings of a stretch, worked out from a formula."""

import numpy as np
from scipy import ndimage, signal

from app.analysis.recording import Recording


def stretched(
    spring, speed=0.02, push=0.0, push_s=1.0, settling_s=0.0, cycles=3, turns=None, seed=0
):
    """Along Y, against a spring, 60 N·s/m of drag and 0.5 N of friction left over.

    Two thirds of the drag lag by `settling_s`. The push takes a new value every `push_s`.
    """
    corners = np.array([0, *(turns or [-0.1, *[0.1, -0.1] * cycles]), 0])
    when = np.append(0, np.cumsum(np.abs(np.diff(corners)))) / speed
    time = np.arange(0, when[-1], 0.01)
    y = ndimage.uniform_filter1d(np.interp(time, when, corners), 31, mode="nearest")
    velocity = np.gradient(y, time)
    keep = np.exp(-0.01 / settling_s) if settling_s else 0.0
    drag = 20 * velocity + 40 * signal.lfilter([1 - keep], [1, -keep], velocity)
    moments = np.arange(0, when[-1] + push_s, push_s)
    restless = np.interp(time, moments, np.random.default_rng(seed).normal(0, push, len(moments)))
    force = spring(y) + drag + 0.5 * np.sign(velocity) + restless
    position, on_handle = np.column_stack([0 * y, y]), np.column_stack([0 * y, -force])
    return Recording(time, position, target=position, hand_force=on_handle)
