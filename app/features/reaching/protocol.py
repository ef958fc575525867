"""The step that tests unaided reaches from the middle to eight targets."""

import cmath
import math
from functools import partial

import numpy as np

from app.clinic.arm_history import ArmHistory
from app.clinic.prescription import Prescription
from app.clinic.programme import Step
from app.clinic.results import EventKind
from app.control.activities.carry import Carry
from app.control.paths import Circle
from app.control.plane import Vec
from app.engine.samples import Samples, joined
from app.errors import ArmloopError
from app.features.reaching.activity import Trial
from app.features.reaching.result import BLOCKS, DIRECTIONS, reaching_result
from app.language import phrase, to_patient
from app.session.context import Context
from app.session.controls import Sketch
from app.session.plan import Plan
from app.session.presence import hand_on
from app.session.recorder import as_stored

DISTANCE_M, LEAST_DISTANCE_M = 0.10, 0.05
RADIUS_M, LARGE_RADIUS_M = 0.015, 0.024  # of the ring that the patient sees
WAIT_S = 1.25, 1.75
ALLOWED_S, CATCH_S = 4.0, 1.5
PRACTICE = 4
SECONDS = 6.5 * (PRACTICE + BLOCKS * (DIRECTIONS + 0.5))
SHOWING = to_patient("Watch first. The robot shows you a reach.")
REACH = to_patient(
    "Wait in the ring. When it jumps, go to it quickly and accurately, and stop there."
)
BACK = to_patient("Relax, while the robot brings your hand back.")


def area(asked: Prescription, step: Step, history: ArmHistory) -> Circle:
    return _ring(asked)


def _ring(asked: Prescription) -> Circle:
    return Circle(asked.circle.centre, min(DISTANCE_M, asked.radius_m))


def _targets(ring: Circle) -> list[Vec]:
    ways = (cmath.rect(ring.radius, math.tau * k / DIRECTIONS) for k in range(DIRECTIONS))
    return [ring.centre + way for way in ways]


def sketch(asked: Prescription) -> Sketch:
    return Sketch(tuple((asked.circle.centre, target) for target in _targets(_ring(asked))))


def check(plan: Plan, step: Step) -> None:
    if plan.prescription.radius_m < LEAST_DISTANCE_M:
        raise ArmloopError(
            phrase(
                "The reaching test needs a radius of at least {least:.0f} mm, or its targets would "
                "overlap.",
                least=1000 * LEAST_DISTANCE_M,
            )
        )


def reaching(context: Context, step: Step) -> None:
    runner, rng, ring = context.runner, context.rng, _ring(context.plan.prescription)
    screen = context.plan.patient.screen
    radius = LARGE_RADIUS_M if screen.large_targets else RADIUS_M
    targets = _targets(ring)
    practice = rng.permutation(targets).tolist()[:PRACTICE]
    # Each block has every target once, and a catch trial.
    test = [at for _ in range(BLOCKS) for at in rng.permutation([*targets, ring.centre]).tolist()]
    runner.show(title=phrase("Reaching: watch"), say=SHOWING, sketch=Sketch(), trail_s=0.3)
    felt = runner.attempt(partial(_show, context, ring.centre, targets[1]))
    for index, target in enumerate(practice):
        runner.show(
            title=phrase(
                "Reaching: practice {index} of {practice}", index=index + 1, practice=PRACTICE
            )
        )
        context.advance(index / (PRACTICE + len(test)))
        if runner.attempt(partial(_trial, context, ring.centre, target, radius)) is None:
            break
    trials: list[Samples] = []
    catches: list[bool] = []
    with context.recorder(phrase("reaching")) as recorder:
        try:
            for index, target in enumerate(test):
                number = min(len(trials) - len(catches) + 1, BLOCKS * DIRECTIONS)
                runner.show(
                    title=phrase(
                        "Reaching: {number} of {total}", number=number, total=BLOCKS * DIRECTIONS
                    )
                )
                context.advance((PRACTICE + index) / (PRACTICE + len(test)))
                samples = runner.attempt(partial(_trial, context, ring.centre, target, radius))
                if samples is None:
                    break
                trials.append(recorder.add(samples))
                if target == ring.centre:
                    places = samples["position"]
                    catches.append(bool(np.abs(places - places[0]).max() > radius))
        finally:  # a stop keeps the reaches that were done
            if len(trials) > len(catches):
                result = reaching_result(
                    as_stored(trials),
                    recorder.number,
                    catches,
                    ring.radius,
                    radius,
                    bool(screen.unseen),
                    felt is not False,
                )
                context.keep(result)
                for warning in result.warnings:
                    runner.note(EventKind.WARNING, warning)


def _show(context: Context, centre: Vec, target: Vec) -> bool:
    """Return whether a hand was felt on the handle meanwhile."""
    runner = context.runner
    runner.carry(centre)
    return hand_on(joined(runner.perform(Carry(runner.stage, target))), runner.stage)


def _trial(context: Context, centre: Vec, target: Vec, radius: float) -> Samples:
    runner = context.runner
    runner.show(say=BACK)
    runner.carry(centre)
    runner.show(say=REACH)
    wait_s, allowed_s = context.rng.uniform(*WAIT_S), CATCH_S if target == centre else ALLOWED_S
    return joined(runner.perform(Trial(runner.stage, centre, target, radius, wait_s, allowed_s)))
