"""Runs activities through the real loop on a simulator, and keeps the simulator's truth."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.control.activities.base import Activity
from app.control.activities.carry import Carry
from app.control.activities.mode import Mode
from app.control.activities.pacer import Pacer
from app.control.gains.adaptation import Weights
from app.control.gains.schedule import CAUTIOUS_ARM, GainSchedule
from app.control.safety.guard import Limits
from app.control.stage import Stage
from app.engine.commands import Run
from app.engine.loop import Loop
from app.engine.samples import SAMPLE, Samples
from app.features.training.activity import Track
from app.features.training.settings import Settings
from app.hw.robot import Robot, RobotSpec
from app.hw.sim.simulator import Simulator


def with_axes(stage: Stage, **changes: Any) -> Stage:
    return replace(stage, x=replace(stage.x, **changes), y=replace(stage.y, **changes))


def miscalibrated(stage: Stage, mass: float = 1.0, drag: float = 1.0) -> Stage:
    """The stage with its masses scaled by `mass`, and its damping and friction by `drag`."""
    x, y = (
        replace(
            axis,
            mass_kg=mass * axis.mass_kg,
            damping_Ns_m=drag * axis.damping_Ns_m,
            friction_N=drag * axis.friction_N,
        )
        for axis in stage.axes
    )
    return replace(stage, x=x, y=y)


def default_circle(
    stage: Stage, mode: Mode, weights: Weights | None = None, laps: int = 1
) -> Track:
    """The default prescription, with the gains of an arm that has not been measured."""
    asked = Settings()
    pacer = Pacer(0.0, laps * math.tau, math.tau / asked.lap_s, math.radians(asked.wait_angle_deg))
    gains = GainSchedule.design(stage, [CAUTIOUS_ARM] * 4, weights or Weights())
    drag = asked.resistance_Ns_m * (mode is Mode.RESISTED)
    return Track(stage, asked.circle, pacer, gains, mode, drag)


@dataclass(frozen=True)
class Trace:
    samples: Samples
    true_force: NDArray[np.complex128]  # of the hand, in the tick before each sample


class Bench:
    """`stage` is what the controller believes, which may differ from what is simulated."""

    def __init__(self, simulator: Robot, stage: Stage, limits: Limits | None = None) -> None:
        assert isinstance(simulator, Simulator)
        self.simulator = simulator
        self.loop = Loop(simulator, stage, limits or Limits())
        self.stage = stage

    @classmethod
    def of(cls, spec: RobotSpec, believed: Stage | None = None) -> "Bench":
        return cls(spec.open(Limits()), believed or spec.stage)

    def circle(self, mode: Mode, weights: Weights | None = None, laps: int = 1) -> Trace:
        """Carry the hand to the start of the default circle, and go round it."""
        self.run(Carry(self.stage, Settings().circle.at(0.0)))
        return self.run(default_circle(self.stage, mode, weights, laps))

    def run(self, activity: Activity | None, most_s: float = 120.0) -> Trace:
        """Until the activity is done, a stop latches or the time is up."""
        self.loop.obey(Run(1, activity))
        return self.carry_on(most_s)

    def carry_on(self, most_s: float) -> Trace:
        samples, forces = [], []
        for _ in range(round(most_s / self.stage.tick_s)):
            forces.append(self.simulator.hand_force())
            samples.append(sample := self.loop.tick())
            if sample.done or sample.stop:
                break
        return Trace(np.array(samples, SAMPLE), np.array(forces))
