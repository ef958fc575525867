"""Shoulder and elbow during movement: the stored result, and whether to trust it."""

import math
from dataclasses import dataclass

import numpy as np

from app.analysis.impedance.terms import Matrix
from app.analysis.limb import Limb
from app.analysis.recording import Recording
from app.clinic.results import Judged
from app.control.stage import Stage
from app.features.joints.analysis.fit import STEP_S, JointFit, fit_joints
from app.features.joints.settings import CHOICES
from app.messages import Message, Sentence
from app.session.notices import NO_ARM_FELT

METHOD = "score filter 3"
KEPT_EVERY_S = 0.5
LEAST_SLIDING = 0.7  # below this the shoulder reads far too low, with no sign in the interval
WIDEST_INTERVAL = 0.2  # the interval's norm over the stiffness's
WORST_MISFIT = 0.3
SLACK_NM_RAD = 1.0  # a mean stiffness below this is no arm
LOOSEST_M_N = 1 / 3000  # a grip that gives more than this hides the arm
USUAL_GIVE_M_N, GRIP_DOUBT = 1 / 5000, 0.08  # seeing through such a grip may miss by this share
PARTS = {"shoulder": (0, 0), "elbow": (1, 1), "cross": (0, 1)}
STUCK = Message(
    "joints-stuck",
    "The handle hardly shook, as friction held it. Raise the force limit, if that is safe.",
)
LOOSE = Message(
    "joints-loose", "The hand moved too much in its strap. Tighten the strap, and repeat."
)
RESTLESS = Message(
    "joints-restless",
    "The arm was not steady enough. Ask the patient to let it go loose, and repeat.",
)


@dataclass(frozen=True)
class JointMoment:
    """Matrices are [[shoulder, cross], [cross, elbow]]; a row is one joint's torque."""

    time_s: float
    hand_m: tuple[float, float]
    angles_deg: tuple[float, float]
    stiffness_Nm_rad: Matrix
    viscosity_Nms_rad: Matrix


def part(matrix: Matrix, name: str) -> float:
    """The two cross terms count as one: their mean."""
    i, j = PARTS[name]
    return (matrix[i][j] + matrix[j][i]) / 2


@dataclass(frozen=True)
class JointsResult(Judged):
    moments: tuple[JointMoment, ...]
    stiffness_ci95_Nm_rad: Matrix  # half-widths of the mean over the movement
    reliable: bool
    warnings: list[Sentence]
    method: str
    recording: int
    kind: str = CHOICES.stored_as

    def stiffness(self, name: str) -> list[float]:
        return [part(moment.stiffness_Nm_rad, name) for moment in self.moments]

    def viscosity(self, name: str) -> list[float]:
        return [part(moment.viscosity_Nms_rad, name) for moment in self.moments]

    def mean_stiffness(self, name: str) -> tuple[float, float]:
        """With its 95% half-width."""
        return float(np.mean(self.stiffness(name))), part(self.stiffness_ci95_Nm_rad, name)


def _doubts(fit: JointFit) -> list[str]:
    """The first that applies, since it explains the others."""
    size = float(np.linalg.norm(fit.stiffness.mean(axis=0)))
    if fit.sliding_share < LEAST_SLIDING:
        return [STUCK]
    if size < SLACK_NM_RAD:
        return [NO_ARM_FELT]
    tight = np.linalg.norm(fit.stiffness_ci95) <= WIDEST_INTERVAL * size
    springy = np.linalg.eigvalsh(fit.stiffness + fit.stiffness.mT).min() > 0
    # Behind a very loose strap the fit finds no grip at all, and a clearly negative stiffness.
    if fit.give_m_N > LOOSEST_M_N or (tight and not springy):
        return [LOOSE]
    return [] if tight and springy and fit.misfit <= WORST_MISFIT else [RESTLESS]


def joints_result(recording: Recording, number: int, limb: Limb, stage: Stage) -> JointsResult:
    """`number` is the recording's within its session."""
    fit = fit_joints(recording, limb, stage)
    moments = tuple(
        JointMoment(
            round(float(fit.time[k]), 3),
            (float(fit.hand[k, 0]), float(fit.hand[k, 1])),
            (math.degrees(fit.angles[k, 0]), math.degrees(fit.angles[k, 1])),
            fit.stiffness[k].tolist(),
            fit.viscosity[k].tolist(),
        )
        for k in range(0, len(fit.time), round(KEPT_EVERY_S / STEP_S))
    )
    doubts = _doubts(fit)
    share = math.hypot(stage.force_doubt, GRIP_DOUBT * min(fit.give_m_N / USUAL_GIVE_M_N, 1.0))
    widths = np.hypot(fit.stiffness_ci95, share * fit.stiffness.mean(axis=0))
    return JointsResult(moments, widths.tolist(), not doubts, doubts, METHOD, number)
