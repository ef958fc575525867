"""A recording of stretches, as one axis: the line along which they went."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from app.analysis.impedance.equations import AxisWindows, Kinematics
from app.analysis.impedance.shaking import Shaking
from app.analysis.recording import Array, Recording
from app.control.stage import Axis

FAR_M, WHOLE_M = 0.2, 0.215  # the far reference, and the stroke that it takes
BEFORE_START_M = 0.01  # a hand may overshoot this far on its way back
SLIGHT = 0.2  # a carriage with less of the movement may stick, and hides little force
SLIDING = 0.3  # of its share of the speed, a carriage must have
SMOOTH_S = 0.01


@dataclass(frozen=True)
class StretchAxis:
    way: Array  # a unit vector, in the direction of the fastest movements
    start_m: float  # along it
    stroke_m: float
    astray: float  # the rms distance from it, as a share of that along it

    @classmethod
    def of(cls, recording: Recording) -> "StretchAxis":
        """That of the target, if the recording has one that moves."""
        path, target = recording.position, recording.target
        spread = np.linalg.eigvalsh(np.atleast_2d(np.cov(path.T))).clip(1e-30)
        if target is not None and np.isfinite(target).all() and np.ptp(target, axis=0).any():
            path = target
        way = np.linalg.eigh(np.atleast_2d(np.cov(path.T)))[1][:, -1]
        way = way * math.copysign(1, np.sum(np.diff(recording.position @ way) ** 3))
        along = path @ way
        start = along[0] if along[0] < along.min() + BEFORE_START_M else along.min()
        astray = math.sqrt(spread[:-1].sum() / spread[-1])
        return cls(way, float(start), float(along.max() - start), astray)

    @property
    def direction_deg(self) -> float:
        x, y = (*self.way, 0.0)[:2]
        return round(math.degrees(math.atan2(y, x)), 1) % 360

    @property
    def far_m(self) -> float:
        """A shorter stroke has a reference of its own, before the stretch slows down."""
        return FAR_M if self.stroke_m >= WHOLE_M else round(self.stroke_m * 5 / 6, 2)

    @property
    def near_m(self) -> float:
        return round(self.far_m / 10, 3)

    def along(self, recording: Recording, axes: tuple[Axis, ...]) -> tuple[Shaking, float]:
        """The one axis, in true newtons and without the stage of `axes`; and its mean place."""
        plane, way = Shaking.of(recording, axes), self.way
        motion, known, weights = plane.motion, plane.known, way
        if axes:
            known = known + motion.acceleration * [axis.mass_kg for axis in axes]
            known += motion.velocity * [axis.damping_Ns_m for axis in axes]
            weights = way * [axis.force_scale for axis in axes]
        velocity = ndimage.gaussian_filter1d(motion.velocity, SMOOTH_S / motion.dt, axis=0)
        wanted = np.outer(velocity @ way, way)
        usable = velocity * wanted > SLIDING * wanted**2
        for i, (axis, on) in enumerate(zip(axes, plane.rails, strict=False)):
            known[:, i] += axis.friction_N * on.friction
            usable[:, i] &= on.known
        place = recording.position @ way - self.start_m
        line = Kinematics.of(place[:, None], motion.dt)
        windows = AxisWindows(line, 0, known=usable[:, np.abs(way) > SLIGHT].all(axis=1))
        force, known = ((values @ weights)[:, None] for values in (plane.force, known))
        return Shaking(line, [windows], force, known, (), []), float(place.mean())
