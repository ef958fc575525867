"""Deng and others: joint stiffness and viscosity during one perturbed movement, in six runs.

Deng, Inoue, Gomi and Hirashima, "Recursive Filter Design for Estimating Time Varying Multijoint
Human Arm Viscoelasticity". The printed E_R and E_D are the summed absolute errors in stiffness and
viscosity.

Armloop departs from the source in these ways:

- Armloop also estimates the error in the arm's inertia. Without that, run 6 errs by several times
  the stiffness.
- The paper gives the inertia error as both 0.05% and 5%. Armloop takes 5%.
- The torque has the opposite sign to the printed regression, and σ in the score is the innovation's
  whole deviation.
- The paper's score filter does not clearly beat a Kalman filter. It is better on run 6's stiffness,
  and worse on every viscosity.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.analysis.impedance.terms import Ellipse
from app.analysis.recording import Array
from app.features.joints.analysis.equations import INERTIA, STIFFNESS, VISCOSITY, JointEquations
from app.features.joints.analysis.score_filter import FilterTrack, KalmanFilter, ScoreFilter
from app.reports.chart import Chart, Series
from app.reports.shapes import Ink
from app.validation.checks import Check, Experiment, Findings
from app.validation.deng_arm import DT, LIMB, TRUE_INERTIA, ArmMovement, perturbed

EVERY = 5  # the filters take every fifth sample, and the paper's V and L are scaled to match
NOISE = np.array([1.8, 1.8]) / EVERY
DRIFT = np.array([1, 1, 0.35, 0.35] * 2 + [0.0] * 3) * EVERY
FIRST_DOUBT = np.array([1e5, 1e5, 1e3, 1e2, 1e5, 1e5, 1e2, 1e2] + [0.1**2] * 3)
SETTLED_S = 1.0  # errors count from the start of the movement
BOUND = 15.0  # % of the summed true stiffness


@dataclass(frozen=True)
class FilterRun:
    start: complex
    end: complex
    inertia_error: float = 0.05
    arc: bool = False
    kalman: bool = False


RUNS = [
    FilterRun(-0.2 + 0.35j, 0.2 + 0.35j, kalman=True),
    FilterRun(-0.2 + 0.35j, 0.2 + 0.35j),
    FilterRun(0.5j, 0.2j),
    FilterRun(-0.2 + 0.25j, 0.2 + 0.45j),
    FilterRun(-0.2 + 0.4465j, 0.2 + 0.4465j, arc=True),
    FilterRun(-0.3 + 0.35j, 0.2 + 0.35j, inertia_error=0.15),
]


@dataclass(frozen=True)
class JointEstimate:
    movement: ArmMovement  # at the samples that were filtered
    values: Array

    @property
    def stiffness_error(self) -> Array:
        """E_R over time."""
        error: Array = np.abs(self.values[:, STIFFNESS] - self.movement.stiffness).sum(axis=(1, 2))
        return error

    @property
    def viscosity_error(self) -> Array:
        """E_D over time."""
        error: Array = np.abs(self.values[:, VISCOSITY] - self.movement.viscosity).sum(axis=(1, 2))
        return error

    def mean(self, values: Array) -> float:
        return float(values[self.movement.time >= SETTLED_S].mean())

    @property
    def percent(self) -> float:
        summed = self.movement.stiffness.sum(axis=(1, 2))
        return 100 * self.mean(self.stiffness_error) / self.mean(summed)


def estimate(
    movement: ArmMovement, inertia_error: float, kalman: bool, inertia_states: bool = True
) -> JointEstimate:
    assumed = TRUE_INERTIA * (1 + inertia_error)
    equations = JointEquations.of(movement.angles, movement.torque, DT, assumed).band_passed(DT)
    n = len(DRIFT) if inertia_states else INERTIA[0]
    ones = np.eye(len(DRIFT))
    ones[:4, :4] = ones[4:8, 4:8] = np.triu(np.ones((4, 4)))  # the paper's W(0)
    first = ((ones * FIRST_DOUBT) @ ones.T)[:n, :n]
    estimator = KalmanFilter(first) if kalman else ScoreFilter(first)
    rows, outcomes = equations.rows[::EVERY, :, :n], equations.outcomes[::EVERY]
    track = FilterTrack.of(estimator, rows, outcomes, NOISE, DRIFT[:n])
    return JointEstimate(movement.thinned(EVERY), track.values)


def _over_time(
    name: str, estimated: JointEstimate, values: Array, ink: Ink, dashed: bool = False
) -> Series:
    time = estimated.movement.time
    return Series(name, (time + 1j * values)[time >= SETTLED_S][::4].tolist(), ink, open=dashed)


def _joints(
    estimated: JointEstimate, title: str, unit: str, places: NDArray[np.int_], truth: Array
) -> Chart:
    series = []
    parts = ("Shoulder", 0, 0, Ink.BLUE), ("Elbow", 1, 1, Ink.ORANGE), ("Cross", 0, 1, Ink.GREEN)
    for name, i, j, ink in parts:
        series.append(_over_time(name, estimated, estimated.values[:, places[i, j]], ink))
        series.append(_over_time("", estimated, truth[:, i, j], ink, dashed=True))
    return Chart(f"Run 6: {title} (dashed: truth)", "Time (s)", unit, series)


def _ellipses(estimated: JointEstimate) -> Chart:
    movement, series = estimated.movement, []
    at = np.searchsorted(movement.time, [1.0, 2.0, 3.0, 4.0])
    for name, joint, ink in (
        ("Truth", movement.stiffness, Ink.ORANGE),
        ("Estimate", estimated.values[:, STIFFNESS], Ink.BLUE),
    ):
        for k, matrix in zip(at, LIMB.at_hand(movement.angles[at], joint[at]), strict=True):
            edge = 1000 * movement.hand[k] + 0.2 * np.array(Ellipse.of(matrix.tolist()).outline())
            series.append(
                Series(name * (k == at[0]).item(), edge.tolist(), ink, open=name == "Truth")
            )
    return Chart("Run 6: ellipses, 5 N/m to the mm", "x (mm)", "y (mm)", series, square=True)


def six_runs() -> Findings:
    checks, notes, errors = [], [], []
    for number, run in enumerate(RUNS, 1):
        movement = perturbed(run.start, run.end, run.arc, seed=max(number, 2))  # 1 and 2 share it
        estimated = estimate(movement, run.inertia_error, run.kalman)
        method = "Kalman" if run.kalman else "score"
        name = f"Run {number}, {method}, {run.inertia_error:.0%} inertia error: mean E_R"
        checks.append(Check.at_most(name, BOUND, estimated.percent, "%"))
        pair = {method: estimated}
        if number > 2:
            pair["Kalman"] = estimate(movement, run.inertia_error, kalman=True)
        notes += [
            f"run {number} {label} {e.mean(e.stiffness_error):.1f}, {e.mean(e.viscosity_error):.2f}"
            for label, e in pair.items()
        ]
    printed = estimate(movement, run.inertia_error, kalman=False, inertia_states=False)
    for (label, e), ink in zip(pair.items(), (Ink.BLUE, Ink.ORANGE), strict=True):
        errors.append(_over_time(label.capitalize(), e, e.stiffness_error, ink, label == "Kalman"))
    charts = [
        _joints(estimated, "stiffness", "N·m/rad", STIFFNESS, estimated.movement.stiffness),
        _joints(estimated, "viscosity", "N·m·s/rad", VISCOSITY, estimated.movement.viscosity),
        Chart("Run 6: E_R of both filters", "Time (s)", "N·m/rad", errors, from_zero=True),
        _ellipses(estimated),
    ]
    note = (
        f"Mean E_R (N·m/rad) and E_D (N·m·s/rad): {'; '.join(notes)}. Without the three inertia "
        f"states, as the paper has it, E_R of run 6 is {printed.percent:.0f}% of the stiffness."
    )
    return Findings(checks, charts, note)


EXPERIMENTS = [Experiment("Deng", "the six runs of Table 1", six_runs)]
