"""The joints step and the stretch step on the simulated stage, against the simulator's truth."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.recording import Array
from app.clinic.patient import Seating, Side
from app.clinic.posture import limb_of
from app.clinic.prescription import Prescription
from app.control.activities.carry import Carry
from app.control.safety.guard import Limits
from app.control.stage import Stage
from app.engine.samples import Samples, as_recording
from app.errors import ArmloopError
from app.features.joints.activity import Sweep
from app.features.joints.protocol import joints_path
from app.features.joints.result import PARTS, JointsResult, joints_result, part
from app.features.stretch.analysis.force_curve import ForceCurve
from app.features.stretch.analysis.stiffness_curve import StretchCurve
from app.features.stretch.result import middle, stiffness_at
from app.features.stretch.rounds import StretchRounds
from app.features.stretch.settings import Settings
from app.hw.profiles import load_profile
from app.hw.sim import arm
from app.hw.sim.patient import SimulatedPatient
from app.hw.sim.simulator import SimulatorSpec
from app.hw.sim.traits import traits_of
from app.reports.chart import Chart, Series
from app.reports.shapes import Ink
from app.session.recorder import as_stored
from app.validation.bench import Bench
from app.validation.checks import Check, Experiment, Findings, curve

INKS = (Ink.BLUE, Ink.ORANGE, Ink.GREEN)
REST_S = 0.4


def _trial(spec: SimulatorSpec, believed: Stage, asked: Prescription) -> Bench:
    limits = Limits(asked.force_limit_N)
    trial = Bench(spec.open(limits), believed, limits)
    trial.run(None, REST_S)
    return trial


@dataclass(frozen=True)
class JointsTrial:
    result: JointsResult
    stiffness: Array  # the truth at each of the result's moments
    viscosity: Array

    @property
    def errors(self) -> tuple[float, float]:
        """Mean E_R and E_D, as a percentage of the summed truth."""
        moments = self.result.moments
        stiffness = np.abs([m.stiffness_Nm_rad for m in moments] - self.stiffness).sum()
        viscosity = np.abs([m.viscosity_Nms_rad for m in moments] - self.viscosity).sum()
        return 100 * stiffness / self.stiffness.sum(), 100 * viscosity / self.viscosity.sum()


def joints_trial(
    spec: SimulatorSpec,
    believed: Stage | None = None,
    seating: Seating | None = None,
    force_limit: float = 35.0,
) -> JointsTrial:
    """`believed` and `seating` are what Armloop is told, where that is not the truth."""
    stage = believed or spec.stage
    asked = Prescription(Side.LEFT if spec.left else Side.RIGHT, force_limit_N=force_limit)
    trial, (start, end) = _trial(spec, stage, asked), joints_path(asked)
    patient = trial.simulator.load
    assert isinstance(patient, SimulatedPatient)
    trial.run(Carry(stage, start))
    sweep = Sweep(stage, start, end, force_limit, np.random.default_rng(spec.seed))
    pieces, tones = [trial.run(sweep, 0.5).samples], [patient.tone]
    while not (sweep.done or pieces[-1]["stop"].any()):
        pieces.append(trial.carry_on(0.5).samples)
        tones.append(patient.tone)
    if not sweep.done:
        raise ArmloopError("A safety stop ended the movement.")
    recording = as_recording(np.concatenate(pieces)).rounded()
    result = joints_result(recording, 0, limb_of(seating or Seating(), asked.arm), stage)
    when = [moment.time_s for moment in result.moments]
    tone = np.interp(when, 0.5 * np.arange(1, len(tones) + 1), tones)
    muscle = tone[:, None, None] * np.take(arm.MUSCLE, [[0, 1], [1, 2]])
    passive = traits_of(spec.patient).passive_Nm_rad * np.eye(2)
    return JointsTrial(result, muscle + passive, arm.VISCOSITY_S * muscle)


def joints_on_the_stage() -> Findings:
    checks, charts = [], []
    for patient, left in (("healthy", False), ("moderate", True)):
        trial = joints_trial(SimulatorSpec(load_profile(), patient, left))
        name = f"{patient.capitalize()} {'left' if left else 'right'} arm"
        for error, percent in zip(("E_R", "E_D"), trial.errors, strict=True):
            checks.append(Check.at_most(f"{name}: mean {error}", 15, percent, "%"))
        time, series = [moment.time_s for moment in trial.result.moments], []
        for joint, ink in zip(PARTS, INKS, strict=True):
            truth = [part(matrix, joint) for matrix in trial.stiffness.tolist()]
            series.append(
                Series(joint.capitalize(), curve(time, trial.result.stiffness(joint)), ink)
            )
            series.append(Series("", curve(time, truth), ink, open=True))
        charts.append(
            Chart(f"{name} (dashed: truth)", "Time (s)", "N·m/rad", series, from_zero=True)
        )
    return Findings(checks, charts)


def passive_stiffness(spec: SimulatorSpec, way: complex, places: Array) -> Array:
    """The slope of the force that remains when the muscles have yielded."""
    traits, along = traits_of(spec.patient), np.array([way.real, way.imag])
    tissue = arm.TwoLinkArm(spec.left, traits.passive_Nm_rad, 0j, traits.end_range_Nm)
    matrices = np.array([tissue.truth(place * way, 0j, tone=0.0).stiffness_N_m for place in places])
    stiffness: Array = along @ matrices @ along
    return stiffness


@dataclass(frozen=True)
class StretchTrial:
    force: ForceCurve
    curve: StretchCurve
    seconds: float
    places: Array  # the middle 80%
    truth: Array

    @property
    def errors(self) -> Array:
        """In %, at each place."""
        return 100 * np.abs(stiffness_at(self.curve, self.places)[0] / self.truth - 1)


def stretch_trial(
    spec: SimulatorSpec,
    asked: Settings | None = None,
    believed: Stage | None = None,
    slow: StretchTrial | None = None,
) -> StretchTrial:
    """The slow stretch, or the faster one that follows `slow`."""
    stage, asked = believed or spec.stage, asked or Settings()
    trial = _trial(spec, stage, asked)
    rounds = StretchRounds(stage, asked, slow.force if slow else None)
    kept: list[Samples] = []
    for activity in rounds.activities(lambda: as_stored(kept)):
        samples = trial.run(activity, asked.stretch_s).samples
        kept.append(samples[:: round(0.01 / stage.tick_s)].copy())
    if not (rounds.force and rounds.curve):
        raise ArmloopError("The stretch was too short for a curve.")
    places, seconds = middle(rounds.curve), float(kept[-1]["time"][-1]) - REST_S
    truth = passive_stiffness(spec, asked.stretch_way, places)
    return StretchTrial(rounds.force, rounds.curve, seconds, places, truth)


def stretch_on_the_stage() -> Findings:
    arm = SimulatorSpec(load_profile(), "contracture")
    slow, *_ = runs = [stretch_trial(replace(arm, seed=seed)) for seed in range(3)]
    faster = stretch_trial(replace(arm, seed=1), slow=slow)
    worst = {
        "Contracture: worst error over the middle 80%, in three runs": runs,
        "Contracture, faster: worst error over the middle 80%": [faster],
    }
    checks = [
        Check.at_most(name, 10, max(float(t.errors.max()) for t in group), "%")
        for name, group in worst.items()
    ]
    trials = {"Slow": slow, "Faster": faster}
    series = [
        Series(name, curve(1000 * t.places, stiffness_at(t.curve, t.places)[0]), ink)
        for (name, t), ink in zip(trials.items(), INKS, strict=False)
    ]
    series.append(Series("Truth", curve(1000 * slow.places, slow.truth), Ink.TEXT, open=True))
    return Findings(
        checks, [Chart("Contracture", "From the centre (mm)", "N/m", series, from_zero=True)]
    )


EXPERIMENTS = [
    Experiment("Deng", "shoulder and elbow on the simulated stage", joints_on_the_stage),
    Experiment("Grioli", "a stretch on the simulated stage", stretch_on_the_stage),
]
