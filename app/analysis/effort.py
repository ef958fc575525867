"""How much of a movement was the patient's own doing.

At each moment the share is the hand's push along the movement, over that push and the robot's
help together. But a slack arm also moves unhelped, wherever its tissue pulls it. Tissue can pull
a hand in and never out, so the way in is credited only as far as the recent ways out show effort.
"""

from collections import deque

import numpy as np
from scipy import ndimage

from app.analysis.recoil import recoil_in_lap
from app.analysis.recording import Array, Plane

RATE_HZ = 50
REMEMBERED = 30 * RATE_HZ
SMOOTH = 5  # samples
COASTING = 15  # after a push, the handle runs on for about this many samples
LEAST_PUSH_N = 0.25  # a weaker force, of muscle or of tissue, is not what moves the handle
INWARDS = -0.05  # cosine of the movement, against the direction from the middle
ONE_WAY = 0.5  # of the way gone, the net movement
PROOF = 0.08, 0.35  # own shares on the way out, for none and for all of the credit on the way in
LEAST_OUT_SHARE, LEAST_OUT_M = 0.25, 0.03  # less way out than this proves less


def _lately(force: Array) -> Array:
    return np.asarray(ndimage.maximum_filter1d(force, COASTING, origin=COASTING // 2))


class Effort:
    """It takes samples at about `RATE_HZ`."""

    def __init__(self) -> None:
        self._rows: deque[list[complex]] = deque(maxlen=REMEMBERED)
        self._fresh = 0

    def add(self, position: Plane, velocity: Plane, hand_force: Plane, helping: Plane) -> None:
        self._rows.extend(np.column_stack([position, velocity, hand_force, helping]).tolist())
        self._fresh += len(position)

    def share(self) -> float:
        """Return the patient's share of the way that the hand has gone since the last call."""
        fresh, self._fresh = self._fresh, 0
        if not fresh:
            return 0.0
        position, velocity, force, helping = np.array(self._rows).T
        steps, way = np.abs(velocity) / RATE_HZ, np.exp(1j * np.angle(velocity))
        push = ndimage.uniform_filter1d((force / way).real, SMOOTH).clip(0)
        patients_share = (push + 1e-9) / (push + 1e-9 + _lately((helping / way).real.clip(0)))
        pulled = (position / way).real < INWARDS * np.abs(position)
        if abs(steps @ way) < ONE_WAY * steps.sum():  # or a steady push would pass for a spring
            pulled |= (recoil_in_lap(position, velocity, force) / way).real > LEAST_PUSH_N
        patients_share *= np.where(pulled, _lately(push), _lately(push * ~pulled)) > LEAST_PUSH_N
        out = steps * ~pulled
        shown = patients_share @ out / max(out.sum(), LEAST_OUT_SHARE * steps.sum(), LEAST_OUT_M)
        patients_share[pulled] *= np.interp(shown, PROOF, (0, 1))
        return float(patients_share[-fresh:] @ steps[-fresh:] / max(steps[-fresh:].sum(), 1e-9))
