"""What a stretched arm does beyond mass, drag and a straight spring.

Each column is scaled or offset so that one gain, or one of the regression's own unknowns, is a
figure of the result. Its interval then needs no further arithmetic.
"""

import math
from itertools import product

import numpy as np
from scipy.interpolate import BSpline

from app.analysis.activation import ACTIVATION, Prior, Shape
from app.analysis.impedance.responses import ArmResponse, HandMovement, faded
from app.analysis.recording import Array
from app.features.fast_stretch.analysis.line import StretchAxis
from app.features.fast_stretch.analysis.resistance import REFERENCE_M_S

PIECES = 4  # of the elastic curve
CURVE_N = 10.0  # how far it may be expected to leave a straight line
SHORTEST_CATCH_M = 0.02
USUAL_NS_M, USUAL_KG = 30.0, 1.5  # of an arm, which may change by half of this along the line


class _OnLine(ArmResponse):
    def __init__(self, movement: HandMovement, line: StretchAxis, mean_m: float) -> None:
        super().__init__(movement)
        self._line, self._place = line, movement.position + mean_m
        self._speed = movement.velocity
        self._outward = (2 * self._place - line.near_m - line.far_m) / (line.far_m - line.near_m)
        self.priors = {}

    def mixing(self, shape: Shape) -> Array:
        return np.eye(max(self.spreads.size, 1))[None]

    def possible(self, gains: Array, shape: Shape) -> bool:
        """A first gain that has no prior must resist."""
        return bool(np.isfinite(self.spreads.flat[0]) or gains[0] > 0)


class Bend(_OnLine):
    """The elastic curve, less its chord between the reference places."""

    spreads = np.full(PIECES + 3, CURVE_N)

    def signals(self, shape: Shape) -> Array:
        inner = np.linspace(self._place.min() - 1e-6, self._place.max() + 1e-6, PIECES + 1)
        curves = BSpline(np.pad(inner, 3, "edge"), np.eye(PIECES + 3), 3)
        near, far = curves([self._line.near_m, self._line.far_m])
        return np.asarray(curves(self._place[:, 0]) - near - (far - near) * (self._outward + 1) / 2)


class Leverage(_OnLine):
    """Drag and inertia change as the limb unfolds. Without this, that would pass for a catch.

    A mass m(s) takes the force m·a + ½·m'(s)·v², so the term in v² has no gain of its own.
    """

    spreads = np.array([*[USUAL_NS_M / 2] * 2, *[USUAL_KG / 2] * 2])

    def signals(self, shape: Shape) -> Array:
        out, speed = self._outward, self._speed
        gain = np.gradient(speed, self._movement.dt, axis=0)
        swing = speed**2 / (self._line.far_m - self._line.near_m)
        drag = out * speed, out**2 * speed
        return np.hstack([*drag, out * gain + swing, out**2 * gain + 2 * out * swing])


class Yielding(_OnLine):
    """Muscle that holds like a spring and then gives way, with time and with distance. At the
    reference speed its force is counted with the drag."""

    spreads = np.array([math.inf, USUAL_NS_M / 2, USUAL_NS_M / 2])

    def __init__(self, movement: HandMovement, line: StretchAxis, mean_m: float) -> None:
        super().__init__(movement, line, mean_m)
        self.priors = {
            "log fade": Prior(math.log(0.15), 0.7, math.log(0.02), math.log(1.0)),
            "log reach": Prior(math.log(0.03), 1.5, math.log(0.001), math.log(1.0)),
        }

    def signals(self, shape: Shape) -> Array:
        fade, reach = math.exp(shape["log fade"]), math.exp(shape["log reach"])
        stretch = faded(self._movement, reach, fade)
        speed, out = stretch * (1 / fade + REFERENCE_M_S / reach), self._outward
        return np.hstack([speed - self._speed, out * speed, out**2 * speed])


class Onset(_OnLine):
    """A burst of reflex as each stretch begins, which is over before the catch."""

    def __init__(self, movement: HandMovement, line: StretchAxis, mean_m: float) -> None:
        super().__init__(movement, line, mean_m)
        lasts = Prior(math.log(0.025), 0.4, math.log(0.008), math.log(0.05))
        self.priors = ACTIVATION | {"log burst": lasts}

    def signals(self, shape: Shape) -> Array:
        fresh = np.exp(-((self._place / math.exp(shape["log burst"])) ** 2))
        return self._movement.activated(np.maximum(self._speed, 0) * fresh, shape)


class CatchReflex(_OnLine):
    """g·H([s + μ·v - λ]₊), Levin's threshold. The shape has λ - μ·0.3 m/s in place of λ."""

    def __init__(self, movement: HandMovement, line: StretchAxis, mean_m: float) -> None:
        super().__init__(movement, line, mean_m)
        self.priors = ACTIVATION | {
            "catch": Prior(line.far_m / 2, 0.3, -1.0, line.stroke_m + 0.05),
            "log lead": Prior(math.log(0.25), 0.7, math.log(0.03), math.log(3.0)),
        }

    def span_m(self, shape: Shape) -> float:
        """The gain is the force this far past the catch."""
        return max(self._line.far_m - shape["catch"], SHORTEST_CATCH_M)

    def signals(self, shape: Shape) -> Array:
        ahead = self._place + math.exp(shape["log lead"]) * (self._speed - REFERENCE_M_S)
        drive = np.maximum(ahead - shape["catch"], 0) / self.span_m(shape)
        return self._movement.activated(drive, shape)

    def starts(self) -> list[Shape]:
        """Many, because only a start near the catch leads to it."""
        usual, places = super().starts()[0], np.linspace(0.1, 1.1, 9) * self._line.far_m
        tried = [*product(places.tolist(), (0.08, 0.13, 0.2, 0.3, 0.45)), (-0.3, 1.6)]
        return [{**usual, "catch": catch, "log lead": math.log(lead)} for catch, lead in tried]
