"""What an arm may do beyond mass, damping and stiffness.

Each response is a force that is linear in its gains, given its shape:

    one way       g·u·H([u·(v + λ·x) - v0]₊)   H is the muscle's activation, which is slow to fall
    linear        H(Kp·x + Kv·v)
    short range   Ks·(z - x), with dz = dx - |dx|·z/ℓ
    bridges       the same, for each of several directions apart
    relaxing      Kr·z, with dz = dx - z·dt/T
    posture       how mass, damping and stiffness change across the shaking, as the joints turn

Short-range stiffness is written as what the spring gives up. The regression's own stiffness is
then the slope for a small movement, with the short-range stiffness in it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import lapack

from app.analysis.activation import ACTIVATION, Activation, Prior, Shape
from app.analysis.impedance.equations import Kinematics
from app.analysis.recording import Array

GRID_S = 0.005
LEVER_M = 0.2  # over which a limb's impedance changes by its own size
QUICKEST_FADE_S = 0.02  # what fades sooner is damping, or the give of a strap
DIRECTIONS = 8  # in which a one-way reflex is first sought
BRIDGE_DIRECTIONS = 6
MOST_GUESSES = 4
# A muscle's activation, with little assumed of its lag.
RISE = {
    "delay": ACTIVATION["delay"],
    "log rise hertz": Prior(math.log(4.0), 1.0, math.log(1.0), math.log(60.0)),
    "rise damping": Prior(0.9, 0.4, 0.3, 3.0),
}
MUSCLE = RISE | {
    "length": Prior(3.0, 4.0, 0.0, 25.0),  # per second: what it feels of length, over speed
    "rise": Prior(0.005, 0.015, GRID_S / 2, 0.2),  # seconds, ahead of that lag
    "lingers": Prior(0.02, 0.04, 0.0, 0.25),  # how much longer it takes to fall
}
# One that is slow both ways, and one that is quick to rise and slow to fall. From a start of the
# wrong kind, a muscle is found pulling the opposite way, or not at all.
MUSCLE_STARTS = (
    {"length": 1.0, "rise": 0.003, "lingers": 0.0, "log rise hertz": math.log(2.5)},
    {"length": 5.0, "rise": 0.015, "lingers": 0.045, "log rise hertz": math.log(30.0)},
)


class HandMovement:
    """The hand's, on a grid that is fine enough for forces as smooth as these."""

    def __init__(self, motion: Kinematics) -> None:
        self.step = max(round(GRID_S / motion.dt), 1)
        self.dt, self.axes = self.step * motion.dt, motion.position.shape[1]
        self._handle = motion.position[:: self.step]
        self.lag_behind(0 * self._handle)
        self.speed = float(np.sqrt(np.mean(self.velocity**2)))
        self.size = float(np.sqrt(np.mean(self.position**2)))
        self.activated = Activation(len(self.position), self.dt)

    def lag_behind(self, stretch: Array) -> None:
        """Put the hand behind the handle by the grip's stretch."""
        self.position: Array = self._handle - (stretch - stretch.mean(axis=0))
        self.velocity: Array = np.gradient(self.position, self.dt, axis=0)


def symmetric(axes: int) -> Array:
    """How the entries xx, xy and yy of a matrix take a vector to each axis."""
    pairs = list(combinations_with_replacement(range(axes), 2))
    mixing = np.zeros((axes, axes, len(pairs)))
    for k, (i, j) in enumerate(pairs):
        mixing[i, j, k] = mixing[j, i, k] = 1
    return mixing


def lingering(drive: Array, rise_s: float, fall_s: float, dt: float) -> Array:
    """Follow the drive with one time constant on the way up, and another on the way down.

    Once it is known when it rises, that is one banded solve. A few guesses settle when, which is
    far quicker than a loop over the samples.
    """
    kept_rising, kept_falling = ((2 * lag - dt) / (2 * lag + dt) for lag in (rise_s, fall_s))
    between = np.append(drive[0], (drive[1:] + drive[:-1]) / 2)
    rising = np.diff(between, prepend=between[0]) > 0
    for _ in range(MOST_GUESSES):
        kept = np.where(rising, kept_rising, kept_falling)
        bands = np.array([np.ones(len(kept)), -np.roll(kept, -1)])
        followed = lapack.dtbtrs(bands, ((1 - kept) * between)[:, None], uplo="L")[0][:, 0]
        guess, rising = rising, between > np.append(0, followed[:-1])
        if np.array_equal(guess, rising):
            break
    return np.asarray(followed)


def _worn_away(steps: Array, worn: Array) -> Array:
    """Add up the steps in each column, while the sum fades e-fold for each unit of wear."""
    kept = np.exp(-worn)
    gained = steps * (-np.expm1(-worn) / worn)[:, None]
    bands = np.array([np.ones(len(worn)), -np.roll(kept, -1)])
    return np.asarray(lapack.dtbtrs(bands, gained, uplo="L")[0])


def faded(movement: HandMovement, reach_m: float = math.inf, fade_s: float = math.inf) -> Array:
    """The stretch z of a spring that gives way: dz = dx - z·(|dx| / reach + dt / fade)."""
    steps = np.diff(movement.position, axis=0, prepend=movement.position[:1])
    worn = np.linalg.norm(steps, axis=1) / reach_m + movement.dt / fade_s
    return _worn_away(steps, worn + 1e-12)


def _rise(shape: Shape) -> Shape:
    """A shape that has the unknowns of `RISE`, as `Activation` takes it."""
    return dict(zip(ACTIVATION, (shape[name] for name in RISE), strict=True))


class ArmResponse(ABC):
    """Its force on axis i is `signals @ mixing[i] @ gains`."""

    priors: dict[str, Prior]
    spreads: Array = np.array(math.inf)  # of the gains, where they are expected to be small

    def __init__(self, movement: HandMovement) -> None:
        self._movement = movement

    @abstractmethod
    def signals(self, shape: Shape) -> Array: ...

    def mixing(self, shape: Shape) -> Array:
        return symmetric(self._movement.axes)

    def starts(self) -> list[Shape]:
        return [{name: prior.usual for name, prior in self.priors.items()}]

    def possible(self, gains: Array, shape: Shape) -> bool:
        """It must resist the movement, on the whole."""
        return bool(np.trace(symmetric(self._movement.axes) @ gains) > 0)


class OneWayReflex(ArmResponse):
    def __init__(self, movement: HandMovement, number: int) -> None:
        super().__init__(movement)
        self.way, self.threshold, speed = f"way {number}", f"threshold {number}", movement.speed
        self.priors = MUSCLE | {
            self.way: Prior(0.0, 10.0, -math.inf, math.inf),
            self.threshold: Prior(0.25 * speed, 0.4 * speed, 0.0, 2 * speed),
        }

    def unit(self, shape: Shape) -> Array:
        way = np.array([math.cos(shape[self.way]), math.sin(shape[self.way])])
        return way if self._movement.axes == 2 else np.sign(way[:1])

    def signals(self, shape: Shape) -> Array:
        movement = self._movement
        felt = (movement.velocity + shape["length"] * movement.position) @ self.unit(shape)
        beyond = np.maximum(felt - shape[self.threshold], 0)
        drive = lingering(beyond, shape["rise"], shape["rise"] + shape["lingers"], movement.dt)
        return movement.activated(drive[:, None], _rise(shape))

    def mixing(self, shape: Shape) -> Array:
        return self.unit(shape)[:, None, None]

    def starts(self) -> list[Shape]:
        count = DIRECTIONS if self._movement.axes == 2 else 2
        usual = super().starts()[0]
        ways = [math.tau * k / count for k in range(count)]
        return [{**usual, **kind, self.way: way} for kind in MUSCLE_STARTS for way in ways]

    def possible(self, gains: Array, shape: Shape) -> bool:
        return bool(gains[0] > 0)


class LinearReflex(ArmResponse):
    priors = ACTIVATION

    def signals(self, shape: Shape) -> Array:
        movement = self._movement
        return movement.activated(np.hstack([movement.position, movement.velocity]), shape)

    def mixing(self, shape: Shape) -> Array:
        return np.array([np.kron(np.eye(2), row) for row in super().mixing(shape)])

    def possible(self, gains: Array, shape: Shape) -> bool:
        position, velocity = np.split(gains, 2)
        position, velocity = position * self._movement.size, velocity * self._movement.speed
        # Either gain may be lost in the other's error, but neither may clearly help the movement.
        mixtures = position + velocity / 3, velocity + position / 3
        return all(ArmResponse.possible(self, gains, shape) for gains in mixtures)


class QuickLinearReflex(LinearReflex):
    """One whose muscle is unlike the usual. Its stiffness is harder to tell from the arm's."""

    priors = RISE

    def signals(self, shape: Shape) -> Array:
        return super().signals(_rise(shape))

    def starts(self) -> list[Shape]:
        return [{**super().starts()[0], "log rise hertz": math.log(10.0), "rise damping": 1.5}]


class ShortRange(ArmResponse):
    """A spring that gives way over a few millimetres of movement in any direction."""

    def __init__(self, movement: HandMovement, is_apart: bool = False) -> None:
        super().__init__(movement)
        self.is_apart, size = is_apart, math.log(movement.size)
        self.priors = {"log reach": Prior(size - 0.4, 0.9, size - 2.2, size + 2.0)}

    def signals(self, shape: Shape) -> Array:
        stretch = faded(self._movement, reach_m=math.exp(shape["log reach"]))
        return stretch if self.is_apart else stretch - self._movement.position

    def gives_way(self, shape: Shape) -> bool:
        """Whether the shaking goes far enough to show the stiffness that lies beyond its reach."""
        return math.exp(shape["log reach"]) < self._movement.size

    def apart(self) -> "ShortRange":
        """The same spring, but not counted in the regression's stiffness."""
        return ShortRange(self._movement, is_apart=True)


class Bridges(ArmResponse):
    """Short-range stiffness as muscles have it: each gives way only as it is stretched itself."""

    def __init__(self, movement: HandMovement, stiffness_N_m: float) -> None:
        """`stiffness_N_m` is about the whole arm's."""
        super().__init__(movement)
        size = math.log(movement.size)
        self.priors = {"log slip": Prior(size + 0.5, 0.7, size - 2.2, size + 2.0)}
        angles = np.arange(BRIDGE_DIRECTIONS) * math.pi / BRIDGE_DIRECTIONS
        self._ways = np.array([np.cos(angles), np.sin(angles)])
        self.spreads = np.full(BRIDGE_DIRECTIONS, stiffness_N_m / 3)

    def signals(self, shape: Shape) -> Array:
        lengths = self._ways.T @ self._movement.position.T
        steps = np.diff(lengths, prepend=lengths[:, :1])
        worn = np.abs(steps) / math.exp(shape["log slip"]) + 1e-12
        worn[:, 0] = math.inf  # so that the directions can be worked out end to end, as one
        stretches = _worn_away(steps.reshape(-1, 1), worn.ravel()).reshape(lengths.shape)
        return np.asarray((stretches - lengths).T)

    def mixing(self, shape: Shape) -> Array:
        return np.asarray(self._ways[:, None] * np.eye(BRIDGE_DIRECTIONS))

    def possible(self, gains: Array, shape: Shape) -> bool:
        return bool(gains.sum() > 0)


class Relaxing(ArmResponse):
    """Without it, viscoelastic tissue would pass for a linear reflex."""

    priors = {"log fade": Prior(math.log(0.1), 0.7, math.log(QUICKEST_FADE_S), math.log(0.5))}  # noqa: RUF012

    def signals(self, shape: Shape) -> Array:
        return faded(self._movement, fade_s=math.exp(shape["log fade"]))

    def possible(self, gains: Array, shape: Shape) -> bool:
        return shape["log fade"] > math.log(QUICKEST_FADE_S) and super().possible(gains, shape)


class Posture(ArmResponse):
    """Like a one-way reflex, it pushes alike on the way out and back. Without it, every limb's
    geometry would pass for one. It is never reported."""

    def __init__(self, movement: HandMovement, impedance: Sequence[Array]) -> None:
        """`impedance` is about the mass, damping and stiffness."""
        super().__init__(movement)
        self.priors = {}
        self._changes = [float(np.linalg.norm(term)) / LEVER_M for term in impedance]
        self.spreads = np.ones(movement.axes * self.signals({}).shape[1])

    def signals(self, shape: Shape) -> Array:
        movement, (mass, damping, stiffness) = self._movement, self._changes
        x, v, axes = movement.position, movement.velocity, movement.axes
        mass /= 4  # most of it is the stage's
        pairs = np.triu_indices(axes)
        products = [
            (x[:, pairs[0]] * x[:, pairs[1]], stiffness / 2),
            (v[:, pairs[0]] * v[:, pairs[1]], mass / 2),
            (np.repeat(x, axes, axis=1) * np.tile(v, axes), damping),
            (np.repeat(x, axes, axis=1) * np.tile(np.gradient(v, movement.dt, axis=0), axes), mass),
        ]
        return np.hstack([columns * spread for columns, spread in products])

    def mixing(self, shape: Shape) -> Array:
        return np.eye(len(self.spreads)).reshape(self._movement.axes, -1, len(self.spreads))

    def possible(self, gains: Array, shape: Shape) -> bool:
        return True
