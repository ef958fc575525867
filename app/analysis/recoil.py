"""The force with which an arm's own tissue pulls it back, which is no effort of the patient's."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from app.analysis.recording import Array, Plane, Recording
from app.control.estimation.force_observer import SLIDING_M_S
from app.control.plane import Vec

ALONG = 0.1  # how much the force along the movement counts, beside that across it
CLEAR_M_S = 0.01  # a carriage this fast is clear of its static friction
SETTLED_S = 0.4  # after a turn, the muscle's drag has built up


def recoil_in_lap(position: Plane, velocity: Plane, force: Plane) -> Plane:
    """Return the part of the hand's force that a spring explains.

    Effort lies along the movement, and a spring also pulls across it, so the spring is fitted
    mostly across. Where a path only goes out and back, it is what the two ways have in common.
    """
    slides = np.abs([velocity.real, velocity.imag]) > CLEAR_M_S
    if (moving := slides.any(axis=0)).sum() < 10:
        return 0 * force
    place, even = position - position[moving].mean(), np.ones(len(position))
    springs = np.column_stack([even, 1j * even, place, place.conj(), 1j * place.conj()])
    # Friction hides the force on a carriage that sticks, so only what slides gives a direction.
    way = np.exp(1j * np.angle(velocity.real * slides[0] + 1j * velocity.imag * slides[1]))
    turned = np.column_stack([springs, way, force]) / way[:, None]
    rows = np.vstack([turned.imag[slides.all(axis=0)], ALONG * turned.real[moving]])
    return np.asarray(springs @ np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0][:-1])


@dataclass(frozen=True)
class Recoil:
    """This is a relaxed arm's force on the handle, near one straight line."""

    middle: Vec = 0j
    way: Vec = 1
    force_N: float = 0.0  # along the way, at the middle
    slope_N_m: float = 0.0

    @classmethod
    def of(cls, recording: Recording, middle: Vec, way: Vec) -> "Recoil":
        """Fit it from a slow movement out and back, in which drag changes sign and recoil does
        not."""
        assert recording.hand_force is not None
        place = ((recording.position @ (1, 1j) - middle) / way).real
        speed = np.gradient(ndimage.gaussian_filter1d(place, 3), recording.time)
        wait = round(SETTLED_S / float(np.median(np.diff(recording.time))))
        ways = np.sign(speed) * (np.abs(speed) > SLIDING_M_S)
        steady = np.abs(np.convolve(ways, np.ones(wait))[: len(ways)]) == wait
        if len(set(ways[steady])) < 2:  # the arm did not let itself be moved
            return cls()
        terms = np.column_stack([np.ones(len(place)), place, speed])[steady]
        force = (recording.hand_force @ (1, 1j) / way).real[steady]
        return cls(middle, way, *np.linalg.lstsq(terms, force)[0][:2].tolist())

    def along(self, way: Vec, position: Array) -> Array:
        place = ((position @ (1, 1j) - self.middle) / self.way).real
        return np.asarray((self.force_N + self.slope_N_m * place) * (self.way / way).real)
