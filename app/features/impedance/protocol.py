"""The step that measures the arm at four points."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from app.analysis.impedance import diagnosis
from app.analysis.impedance.fitting import FitOptions, FittedRecording, fit_recording
from app.analysis.impedance.identify import METHOD
from app.analysis.impedance.scatter import Drift, Scatter
from app.analysis.impedance.terms import Impedance
from app.analysis.recording import Recording
from app.clinic.prescription import Prescription
from app.clinic.programme import Programme, Step
from app.clinic.results import POINTS, EventKind, Measurement, Phase
from app.control.activities.shake import BANDS, EASE_S, WIDE_BANDS, Shake
from app.control.stage import Stage
from app.features.impedance.comparison import repeat_difference, session_change
from app.features.impedance.settings import MEASURING_STEPS, REFLEX, Settings
from app.language import phrase, to_patient
from app.messages import Message
from app.session.context import Context
from app.session.controls import Sketch
from app.session.plan import Plan
from app.session.recorder import as_stored
from app.session.steps import CARRY_S

SAY = to_patient("Let your arm go loose. The handle will move your hand and shake it gently.")
UNRELIABLE = Message("point-unreliable", "Point {point} is unreliable. {warnings}")
REPEATS_KEPT = 12  # of earlier sessions
TYPICAL_SHAKE_S = 10.0  # when a point may stop early
WIDE_SHAKE_S = 30.0
FORESIGHT_S = 2.0  # an end that is expected within this needs no further look
TITLES = {
    Phase.PRE: phrase("Measuring before"),
    Phase.POST: phrase("Measuring after"),
    Phase.REPEAT: phrase("Repeating"),
}


class Enough(NamedTuple):
    """When a point may stop."""

    seconds: float
    width: float  # the stiffness interval's norm over the stiffness's


PLAIN = Enough(5.0, 0.04)
# The more there is in a model, the more of its interval is doubt that no shaking removes.
GRIPPED = Enough(8.0, 0.09)
WITH_REFLEX = Enough(15.0, 0.1)  # a few seconds may miss a weak reflex


def fit_arm(recording: Recording, stage: Stage) -> Impedance:
    return fit_recording(recording, FitOptions(stage=stage)).impedance


def is_baseline(programme: Programme, index: int) -> bool:
    """Whether a measurement is "before": the first of two, or the only one and untrained."""
    earlier, later = programme.kinds[:index], programme.kinds[index + 1 :]
    trained = any(kind.exercises for kind in earlier)
    first, last = map(MEASURING_STEPS.isdisjoint, (earlier, later))
    return first and not (last and trained)


def _asked(plan: Plan, index: int) -> Settings:
    asked = Settings.of(plan.prescription)
    if plan.programme.kinds[index] == REFLEX:
        doubled = min(2 * asked.shake_s, max(asked.shake_s, WIDE_SHAKE_S))
        return replace(asked, shake_s=doubled, stop_early=False)
    return asked


def seconds(plan: Plan, index: int) -> float:
    asked = _asked(plan, index)
    shake = min(asked.shake_s, TYPICAL_SHAKE_S if asked.stop_early else math.inf)
    return (len(POINTS) + is_baseline(plan.programme, index)) * (CARRY_S + shake)


def sketch(asked: Prescription) -> Sketch:
    return Sketch(points=tuple(map(asked.circle.point, POINTS)))


def measure(context: Context, step: Step) -> None:
    baseline = is_baseline(context.plan.programme, context.runner.view.step)
    context.runner.show(say=SAY, path=context.plan.prescription.circle)
    slots = len(POINTS) + baseline
    for point in POINTS:
        _measure_point(context, Phase.PRE if baseline else Phase.POST, point, point - 1, slots)
    if baseline and (reliable := context.session.reliable(Phase.PRE)):
        _measure_point(context, Phase.REPEAT, min(reliable), slots - 1, slots)


def _update_scatter(context: Context) -> None:
    earlier = context.plan.history.sessions
    repeats = [repeat for repeat in map(repeat_difference, earlier) if repeat is not None][
        -REPEATS_KEPT:
    ]
    if (today := repeat_difference(context.session)) is not None:
        repeats.append(today)
    before, after = (
        [
            at
            for at, result in context.kept_at
            if isinstance(result, Measurement) and result.phase is phase
        ]
        for phase in (Phase.PRE, Phase.POST)
    )
    drift = Drift()
    if before and after:
        changes = [*filter(None, map(session_change, earlier))]
        drift = Drift.from_sessions(changes, round(fmean(after) - fmean(before), 1))
    context.session = replace(context.session, scatter=Scatter.from_repeats(repeats, drift))
    context.journal.update(context.session)


def _measure_point(context: Context, phase: Phase, point: int, slot: int, slots: int) -> None:
    runner, first_time = context.runner, True
    runner.show(title=phrase("{title}: point {point}", title=TITLES[phase], point=point))
    context.advance(slot / slots)
    while measurement := runner.attempt(partial(_shake, context, phase, point, slot, slots)):
        context.keep(measurement)
        _update_scatter(context)
        if measurement.arm.reliable:
            return
        advice = UNRELIABLE(point=point, warnings=measurement.arm.warnings)
        runner.note(EventKind.WARNING, advice)
        if not runner.offer(advice, first_time):
            return
        first_time = False


def _shake(context: Context, phase: Phase, point: int, slot: int, slots: int) -> Measurement:
    runner, stage = context.runner, context.runner.stage
    prescription = _asked(context.plan, runner.view.step)
    bands = WIDE_BANDS if context.plan.programme.kinds[runner.view.step] == REFLEX else BANDS
    place = prescription.circle.point(point)
    runner.carry(place)
    shake = Shake(
        stage, place, prescription.shake_s, prescription.force_limit_N, context.rng, bands=bands
    )
    batches, shaken = [], 0.0
    # A loose strap says nothing of the arm.
    earlier = [
        m for m in context.session.measurements if diagnosis.LOOSE_STRAP not in m.arm.warnings
    ]
    end = next_look = math.inf
    if prescription.stop_early and _enough([m.arm for m in earlier]) is PLAIN:
        next_look = PLAIN.seconds
    elif prescription.stop_early:  # such a fit is slow, so go by the points before
        end = _time_like(earlier) - EASE_S
    with context.recorder(f"{phase} {point}", every_tick=True) as recorder:
        for batch in runner.perform(shake):
            batches.append(recorder.add(batch))
            shaken += len(batch) * stage.tick_s
            context.advance((slot + shaken / prescription.shake_s) / slots)
            if next_look <= shaken < prescription.shake_s - FORESIGHT_S:
                fitted = fit_recording(as_stored(batches), FitOptions(stage=stage))
                needed = _time_needed(fitted, shaken)
                # A fit costs time, so the next look is most of the way to the expected end.
                next_look = max(1.4 * shaken, 0.8 * needed)
                if needed <= shaken + FORESIGHT_S:
                    next_look, end = math.inf, needed - EASE_S / 2
            if shaken >= end:
                runner.finish()
                end = math.inf
    truth = runner.truth
    arm = fit_arm(as_stored(batches), stage)
    return Measurement(phase, point, arm, METHOD, recorder.number, round(shaken, 3), truth)


def _enough(arms: Sequence[Impedance]) -> Enough:
    """What an arm has shown at one point, it may have at the next."""
    if any(arm.reflex or arm.relaxing_stiffness_N_m for arm in arms):
        return WITH_REFLEX
    return PLAIN if all(arm.is_plain for arm in arms) else GRIPPED


def _time_for(enough: Enough, shaken: float, width: float) -> float:
    """The fit's part of an interval narrows with the square root of the time."""
    return max(enough.seconds, shaken * (width / enough.width) ** 2)


def _time_needed(fitted: FittedRecording, shaken: float) -> float:
    """By what this point's shaking has shown so far."""
    arm, totals = fitted.impedance, fitted.totals.summed()
    if diagnosis.LOOSE_STRAP in arm.warnings:
        return GRIPPED.seconds  # more shaking will not tighten it
    if not arm.reliable:
        return 2 * shaken
    width = diagnosis.relative_width(totals.stiffness_N_m, totals.ci95.stiffness_N_m)
    return _time_for(_enough([arm]), shaken, width)


def _time_like(earlier: Sequence[Measurement]) -> float:
    """By what the last round of points needed. After an unreliable one, it is all there is."""
    if not earlier[-1].arm.reliable:
        return math.inf
    enough, times = _enough([point.arm for point in earlier]), []
    for point in earlier[-len(POINTS) :]:
        if (arm := point.arm.summed()).reliable:
            width = np.linalg.norm(arm.comparing_ci95()) / np.linalg.norm(
                np.diag(arm.stiffness_N_m)
            )
            times.append(_time_for(enough, point.shaken_s, float(width)))
    return max(times)
