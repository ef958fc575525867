"""The step that tests strength in eight directions."""

import cmath
import math
from functools import partial

import numpy as np

from app.analysis.recoil import Recoil
from app.clinic.prescription import Prescription
from app.clinic.programme import Step
from app.control.activities.stretch import Stretch
from app.control.plane import Vec
from app.control.signals import Instruction
from app.features.strength.activity import Resist, holding_limit
from app.features.strength.analysis import Push, score_push
from app.features.strength.result import PUSH_DIRECTIONS, StrengthResult
from app.language import phrase, to_patient
from app.picture import Gauge, Picture
from app.session.context import Context
from app.session.controls import Sketch
from app.session.recorder import Recorder, as_stored

HALF_STROKE_M = 0.035  # a push passes through the centre of the prescribed circle
FEELING_M_S = 0.04
SECONDS = 10.0 * len(PUSH_DIRECTIONS)  # with the rests
BEFORE = to_patient("Let your arm go loose. Next, you will push {way}.")
DURING = to_patient("Push {way}, towards the marker. Build up slowly, as hard as is comfortable.")
AFTER = to_patient("Stop pushing, and relax.")
PUSH = to_patient("{newtons:.0f} N")
GAUGE_S = 0.15  # steadies the reading


def sketch(asked: Prescription) -> Sketch:
    centre, length = asked.circle.centre, min(HALF_STROKE_M, asked.radius_m)
    halves = [cmath.rect(length, math.radians(degrees)) for degrees in PUSH_DIRECTIONS]
    return Sketch(tuple((centre - half, centre + half) for half in halves))


def strength(context: Context, step: Step) -> None:
    runner, pushes, limits = context.runner, [], []
    recoils: dict[int, Recoil] = {}  # opposite directions share a line
    with context.recorder(phrase("strength")) as recorder:
        try:
            for index, (degrees, words) in enumerate(PUSH_DIRECTIONS.items()):
                runner.show(title=phrase("Strength: {way}", way=words))
                context.advance(index / len(PUSH_DIRECTIONS))
                if push := runner.attempt(partial(_push, context, recorder, degrees, recoils)):
                    pushes.append(push)
                    limits.append(_limit(context))
        finally:  # a stop keeps the directions that were done
            if pushes:
                context.keep(StrengthResult(tuple(pushes), min(limits), recorder.number))


def _limit(context: Context) -> float:
    """The greatest push that can be measured now. The therapist may lower it in a pause."""
    stage = context.runner.stage
    held = holding_limit(stage, context.plan.prescription.force_limit_N)
    return round(held * min(1.0, *(axis.force_scale for axis in stage.axes)), 1)


def _gauge(newtons: float, limit: float) -> Picture:
    return Picture(Gauge(PUSH(newtons=newtons), newtons / limit, for_patient=True))


def _feel_recoil(context: Context, recorder: Recorder, way: Vec, half: float) -> Recoil:
    """Moves the relaxed arm along the stroke and back to its start."""
    runner, prescription = context.runner, context.plan.prescription
    centre, limit = prescription.circle.centre, prescription.force_limit_N
    stroke = Stretch(runner.stage, centre, way, [-half, half, -half], FEELING_M_S, limit)
    return Recoil.of(as_stored([*map(recorder.add, runner.perform(stroke))]), centre, way)


def _push(context: Context, recorder: Recorder, degrees: int, recoils: dict[int, Recoil]) -> Push:
    runner, prescription, limit = context.runner, context.plan.prescription, _limit(context)
    way, words = cmath.rect(1, math.radians(degrees)), PUSH_DIRECTIONS[degrees]
    half = min(HALF_STROKE_M, prescription.radius_m)
    runner.show(say=BEFORE(way=words), picture=_gauge(0.0, limit))
    runner.carry(prescription.circle.centre - half * way)
    if (line := degrees % 180) not in recoils:
        recoils[line] = _feel_recoil(context, recorder, way, half)
    batches, push = [], 0.0
    for batch in runner.perform(Resist(runner.stage, way, 2 * half, prescription.force_limit_N)):
        batches.append(recorder.add(batch))
        if batch["instruction"][-1] == Instruction.PUSH:
            hand = batch["position"][-1]
            recoil = recoils[line].along(way, np.array([[hand.real, hand.imag]]))[0]
            felt = (batch["hand_force"].mean() / way).real - recoil
            push += (float(felt) - push) * min(len(batch) * runner.stage.tick_s / GAUGE_S, 1.0)
            shown = min(max(push, 0.0), limit)
            runner.show(say=DURING(way=words), picture=_gauge(shown, limit))
        elif runner.view.say == DURING(way=words):
            runner.show(say=AFTER, picture=_gauge(0.0, limit))
    return score_push(as_stored(batches), degrees, limit, recoils[line])
