"""What holds the arm at its two ends, and may give: the grip and the trunk."""

import math
from abc import abstractmethod

import numpy as np

from app.analysis.activation import Prior, Shape
from app.analysis.impedance.responses import ArmResponse, HandMovement, symmetric
from app.analysis.impedance.series import USUAL_LAG_S, GripSeries, at_least, inverse, times
from app.analysis.recording import Array
from app.analysis.stage.rail_model import Spectrum

RIGID_N_M = 1e5  # a firmer grip cannot be told from an error in the stage's model
COMPLIANCE_SPREAD_M_N = 5e-4
SHOULDER_KG = 7.0  # the girdle, with the part of the arm that moves with it
LEAST_TRUNK_GAIN = 0.3  # less would be a shoulder of over 20 kg
ELBOW_KG = 2.0  # the part of the arm that both ends drag along


class ArmSupport(ArmResponse):
    """Its force follows from the present solution of the series, at each frequency."""

    def __init__(self, movement: HandMovement, series: GripSeries) -> None:
        super().__init__(movement)
        self._series = series

    @abstractmethod
    def in_the_arm(self, shape: Shape) -> Spectrum:
        """The force by axis and by gain."""

    def signals(self, shape: Shape) -> Array:
        return np.vstack([*self._series.signals(self.in_the_arm(shape))]).T

    def mixing(self, shape: Shape) -> Array:
        axes, gains = self._movement.axes, len(self.spreads)
        return np.eye(axes * gains).reshape(-1, axes, gains).transpose(1, 0, 2)


class SoftGrip(ArmSupport):
    """Its gains are the entries of the compliance."""

    def __init__(self, movement: HandMovement, series: GripSeries) -> None:
        super().__init__(movement, series)
        self._entries = symmetric(movement.axes)
        lag = Prior(math.log(USUAL_LAG_S), 0.5, math.log(0.002), math.log(0.05))
        self.priors = {"log lag": lag}
        self.spreads = np.full(self._entries.shape[2], COMPLIANCE_SPREAD_M_N)

    def in_the_arm(self, shape: Shape) -> Spectrum:
        series = self._series
        on_the_spring = series.force / (1 + math.exp(shape["log lag"]) * series.s)
        return -times(series.impedance, self._entries.transpose(0, 2, 1) @ on_the_spring)

    def possible(self, gains: Array, shape: Shape) -> bool:
        firmest, softest = np.linalg.eigvalsh(self._entries @ gains)[[0, -1]]
        return bool(softest > 1 / RIGID_N_M and firmest > -softest / 2)

    def stiffness(self, gains: Array) -> Array:
        return np.asarray(np.linalg.inv(at_least(self._entries @ gains, 1 / RIGID_N_M)), float)

    def half_widths(self, gains: Array, widths: Array) -> Array:
        """Those of the stiffness, from those of the gains."""
        stiffness = self.stiffness(gains)
        slopes = stiffness @ self._entries.transpose(2, 0, 1) @ stiffness
        return np.asarray(np.linalg.norm(slopes * widths[:, None, None], axis=0))


class Trunk(ArmSupport):
    """The shoulder is a mass on a spring, which the muscles and the elbow's inertia pull along.

    The hand moves the elbow only along the forearm, which is the arm's heaviest direction. How
    that force reaches the shoulder depends on the elbow's angle, and is fitted as a mass along the
    forearm and one across it. The gain is about 1, and allows for a shoulder of another mass.
    """

    spreads = np.array([1.0])
    priors = {  # noqa: RUF012
        "log trunk": Prior(math.log(8000.0), 0.8, math.log(1500.0), math.log(40000.0)),
        "trunk damping": Prior(0.3, 0.1, 0.1, 1.0),
        "mass along": Prior(-0.4, 0.7, -4.0, 0.5),
        "mass across": Prior(0.0, 0.7, -3.0, 3.0),
        "forearm": Prior(0.0, 0.15, -1.0, 1.0),  # its angle from the heaviest direction
    }

    def in_the_arm(self, shape: Shape) -> Spectrum:
        series, spring = self._series, math.exp(shape["log trunk"])
        s, mass = series.s, series.arm.impedance[0]
        angle = math.atan2(mass[0, 1] + mass[1, 0], mass[0, 0] - mass[1, 1]) / 2 + shape["forearm"]
        cos, sin = math.cos(angle), math.sin(angle)
        reaching = [shape["mass along"], shape["mass across"]] @ np.array([[cos, sin], [-sin, cos]])
        shared = np.outer([cos, sin], reaching)
        damper = 2 * shape["trunk damping"] * math.sqrt(spring * SHOULDER_KG)
        girdle = np.eye(2)[:, :, None] * (SHOULDER_KG * s**2 + damper * s + spring)
        muscles = series.impedance - mass[:, :, None] * s**2
        pull = series.force - (mass + shared.T) @ (series.hand * s**2)
        shoulder = times(inverse(muscles + girdle), pull)
        return np.asarray(shared @ (shoulder * s**2) - times(muscles, shoulder))[:, None]

    def starts(self) -> list[Shape]:
        """A loose trunk and a firm one, with the elbow square or bent either way from that."""
        usual = super().starts()[0]
        return [
            {
                **usual,
                "log trunk": math.log(spring),
                "mass along": -ELBOW_KG * cotangent**2,
                "mass across": ELBOW_KG * cotangent,
            }
            for spring in (3500.0, 10000.0)
            for cotangent in (-0.6, 0.0, 0.6)
        ]

    def possible(self, gains: Array, shape: Shape) -> bool:
        return bool(gains[0] > LEAST_TRUNK_GAIN)
