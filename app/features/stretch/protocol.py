"""The step that stretches a relaxed arm, slowly and then faster."""

import numpy as np

from app.clinic.prescription import Prescription
from app.clinic.programme import Step
from app.clinic.results import EventKind
from app.engine.samples import Samples
from app.errors import ArmloopError
from app.features.stretch.analysis.gauge import StretchGauge
from app.features.stretch.result import StretchResult, doubts
from app.features.stretch.rounds import SPEEDS_M_S, StretchRounds, most_seconds
from app.features.stretch.settings import Settings
from app.language import phrase, to_patient
from app.messages import Message
from app.picture import Gauge, Picture
from app.session.context import Context
from app.session.controls import Sketch
from app.session.plan import Plan
from app.session.recorder import as_stored
from app.session.repeating import until_reliable
from app.session.steps import CARRY_S

SAY = to_patient(
    "Let your arm go loose. The handle will stretch it out and back. Tell me if it hurts."
)
SMALLEST_RADIUS_M = 0.05
FULL_GAUGE_N_M = 300
GAUGE = Message("stretch-gauge", "Stiffness, rough: {stiffness:.0f} N/m")
NOT_FASTER = Message(
    "stretch-not-faster",
    "Because of an earlier stop or yield in this session, the faster stretch was left out.",
)
RECORDINGS = {"slow": phrase("slow stretch"), "faster": phrase("faster stretch")}


def check(plan: Plan, step: Step) -> None:
    if plan.prescription.radius_m < SMALLEST_RADIUS_M:
        least = SMALLEST_RADIUS_M * 1000
        raise ArmloopError(
            phrase(
                "A stretch crosses the circle, which needs a radius of at least {least:g} mm.",
                least=least,
            )
        )


def seconds(plan: Plan, index: int) -> float:
    return CARRY_S + sum(most_seconds(Settings.of(plan.prescription), n) for n in SPEEDS_M_S)


def sketch(asked: Prescription) -> Sketch:
    centre, half = asked.circle.centre, asked.radius_m * Settings.of(asked).stretch_way
    return Sketch(((centre - half, centre + half),))


def _shown(stiffness: float | None) -> Gauge | None:
    if stiffness is None:
        return None
    return Gauge(GAUGE(stiffness=max(stiffness, 0)), stiffness / FULL_GAUGE_N_M)


def stretch(context: Context, step: Step) -> None:
    runner = context.runner
    runner.show(say=SAY)
    done: list[tuple[StretchRounds, int]] = []  # outlasts a pause in the faster stretch

    def both() -> StretchResult:
        prescription = Settings.of(context.plan.prescription)  # a pause may have changed it
        if not done:
            done.append(_stretch(context, StretchRounds(runner.stage, prescription)))
        # An arm that did not take the slow stretch well is not stretched faster.
        slow = done[0][0]
        if not runner.tolerance.allows(SPEEDS_M_S["faster"]):
            runner.note(EventKind.WARNING, NOT_FASTER)
        elif not doubts("slow", slow.curve):
            done.append(_stretch(context, StretchRounds(runner.stage, prescription, slow.force)))
        stretches = [(rounds.curve, number) for rounds, number in done]
        done.clear()
        return StretchResult.of(prescription, stretches, runner.stage.force_doubt)

    until_reliable(context, both)


def _stretch(context: Context, rounds: StretchRounds) -> tuple[StretchRounds, int]:
    """Returns the finished rounds, and the number of their recording."""
    runner, prescription = context.runner, Settings.of(context.plan.prescription)
    centre, way = prescription.circle.centre, prescription.stretch_way
    seconds = [most_seconds(prescription, name) for name in SPEEDS_M_S]
    index = list(SPEEDS_M_S).index(rounds.name)
    runner.carry(centre)
    gauge, began = StretchGauge(), runner.now
    batches: list[Samples] = []
    try:
        with context.recorder(RECORDINGS[rounds.name]) as recorder:
            for activity in rounds.activities(lambda: as_stored(batches)):
                for batch in runner.perform(activity):
                    batches.append(kept := recorder.add(batch))
                    along = np.real([(kept["position"] - centre) / way, -kept["hand_force"] / way])
                    for time, place, force in zip(kept["time"], *along, strict=True):
                        gauge.update(time, place, force)
                    runner.show(picture=Picture(_shown(gauge.stiffness)))
                    spent = sum(seconds[:index]) + min(runner.now - began, seconds[index])
                    context.advance(spent / sum(seconds))
    finally:
        runner.show(picture=None)
    return rounds, recorder.number
