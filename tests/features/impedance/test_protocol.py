from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
import pytest

from app import registry
from app.analysis.impedance import diagnosis
from app.analysis.impedance.change import Direction
from app.analysis.impedance.scatter import Drift
from app.clinic.arm_history import ArmHistory
from app.clinic.programme import Programme, Step
from app.clinic.results import EventKind, Phase
from app.control.gains.schedule import CAUTIOUS_ARM
from app.features.impedance import sections as stiffness
from app.features.impedance.comparison import Comparison
from app.features.impedance.report import stiffness as mean_of_round
from app.features.impedance.settings import MEASURE
from app.features.training import protocol as training
from app.features.training.settings import TRAIN
from app.hw.profiles import load_profile
from app.hw.sim.load import LinearLoad, Load
from app.hw.sim.noise import slow_noise
from app.hw.sim.simulator import SimulatorSpec
from app.hw.truth import Truth
from app.registry import prescribed
from app.reports.sections import summary
from app.session.controls import Intent, State
from benchmarks.arms import error, held, width
from benchmarks.sessions import Holding, ready
from benchmarks.strapped_arms import Build, StrappedArm

STAGE = load_profile()
SMALL = prescribed(radius_m=0.03, shake_s=5.0, laps=1, lap_s=3.0)
TWICE = Programme("Twice", (Step(MEASURE), Step(TRAIN), Step(MEASURE)))


class Arm(LinearLoad):
    """A plain arm that pushes about whenever `restless` says so."""

    def __init__(self, restless=lambda: False, stiffness=300.0):
        super().__init__(Truth(*(value * np.eye(2) for value in (0.8, 25.0, stiffness))))
        self.restless, self._push = restless, slow_noise(Random(1), 0.25, 0.001)

    def react(self, position, velocity, shown):
        return super().react(position, velocity, shown) + 7 * self.restless() * next(self._push)


def attempts(session):
    return [(m.phase, m.point, m.arm.reliable) for m in session.measurements]


@cache
def measured(patient):
    return ready(SimulatorSpec(STAGE, patient, rigid=True)).run()


@pytest.mark.parametrize("patient", ["healthy", "mild", "moderate"])
def test_a_session_finds_a_rigid_arms_stiffness_within_4_percent(patient):
    session = measured(patient)
    assert attempts(session) == [*((Phase.PRE, p, True) for p in (1, 2, 3, 4)), ("repeat", 1, True)]
    assert np.median([error(m.arm, m.truth) for m in session.measurements]) <= 0.04
    assert np.mean([held(m.arm, m.truth) for m in session.measurements]) >= 0.85


def test_a_point_stops_early_only_once_its_interval_is_tight():
    early = [m for m in measured("mild").measurements if m.shaken_s < 14.9]
    assert len(early) >= 4
    assert max(width(m.arm) for m in early) < 0.045  # the easing out adds a little to the data
    assert measured("mild").scatter.freedom == 3


def test_without_early_stopping_each_point_takes_the_prescribed_time():
    asked = replace(SMALL, shake_s=6.5, stop_early=False)
    session = ready(Holding(STAGE, Arm()), prescription=asked).run()
    assert [m.shaken_s for m in session.measurements] == pytest.approx([6.5] * 5, abs=0.01)


@pytest.mark.parametrize(
    ("load", "limit", "advice"),
    [(Load(), 35.0, diagnosis.LET_GO), (Arm(), 9.0, diagnosis.STUCK)],
    ids=["let go", "stuck"],
)
def test_a_point_that_stays_bad_is_tried_twice_and_gives_nothing(load, limit, advice):
    asked = replace(SMALL, radius_m=0.02, force_limit_N=limit)
    session = ready(Holding(STAGE, load), prescription=asked).run()
    assert attempts(session) == [(Phase.PRE, p, False) for p in (1, 1, 2, 2, 3, 3, 4, 4)]
    assert sum(e.kind is EventKind.WARNING and advice in e.text for e in session.events) == 8
    assert mean_of_round(session, Phase.PRE) is None


def test_the_therapist_is_offered_a_repeat_with_the_motors_off_and_may_decline():
    answers, offers = [Intent.RESUME, Intent.SKIP, Intent.RESUME], []

    def restless():
        """At point 1 always, and at point 2 the first time. It also answers for the therapist."""
        done = len(run.session.measurements)
        unanswered = run.view.state is State.OFFER and done not in dict(offers)
        if unanswered and run.engine.recent(1)["force"][0] == 0:
            offers.append((done, run.view.notice))
            run.controls.ask(answers.pop(0))
        return done < 3 and run.view.state is State.RUNNING

    run = ready(Holding(STAGE, Arm(restless)), prescription=SMALL, attended=True)
    session = run.run()
    assert [(point, good) for _, point, good in attempts(session)] == [
        (1, False), (1, False), (2, False), (2, True), (3, True), (4, True), (2, True),
    ]  # fmt: skip
    assert [notice[:22] for _, notice in offers] == [f"Point {p} is unreliable." for p in (1, 1, 2)]
    assert diagnosis.PUSHED in offers[0][1]


def test_a_loose_strap_is_named_at_the_first_point_and_a_tight_one_is_then_measured():
    arm, offers = StrappedArm(Build(play_m=5e-4, short_range=1.0), seed=1), []

    class Tightened(Load):
        """It also answers for the therapist, who tightens the strap and repeats the point."""

        def react(self, *shown):
            if run.view.state is State.OFFER and not offers:
                offers.append(run.view.notice)
                arm.build = replace(arm.build, play_m=0.0)
                run.controls.ask(Intent.RESUME)
            return arm.react(*shown)

    asked = prescribed(radius_m=0.03)
    run = ready(Holding(STAGE, Tightened()), prescription=asked, attended=True)
    loose, *tight = run.run().measurements
    assert offers[0].startswith("Point 1 is unreliable. Tighten the strap")
    assert loose.shaken_s < 9
    assert [point.point for point in tight if point.arm.reliable] == [1, 2, 3, 4, 1]
    assert np.median([error(point.arm.summed(), arm.truth()) for point in tight]) <= 0.08
    assert all(7.9 < point.shaken_s < 12 for point in tight)


def test_an_unreliable_point_sets_no_gains_and_counts_as_no_change(monkeypatch):
    designed, design = [], training.GainSchedule.design
    monkeypatch.setattr(
        training.GainSchedule,
        "design",
        lambda stage, arms, weights: designed.append(arms) or design(stage, arms, weights),
    )
    run = ready(Holding(STAGE, Arm(lambda: run.view.title.endswith("point 2"), 150)), TWICE, SMALL)
    session = run.run()
    assert designed[0][1] == CAUTIOUS_ARM
    assert [designed[0][i].x.stiffness for i in (0, 2, 3)] == pytest.approx([150] * 3, rel=0.02)
    comparison = Comparison.within(session)
    assert list(comparison.points) == [1, 3, 4]
    assert comparison.overall.verdict is Direction.UNCLEAR
    assert abs(comparison.overall.share) < 0.01
    assert sorted(ArmHistory.of([session], SMALL, session.seating, True).arms) == [1, 3, 4]


def test_an_arms_drift_comes_from_its_earlier_sessions_of_a_like_length():
    first = ready(Holding(STAGE, Arm()), TWICE, SMALL).run()
    assert first.scatter.drift.sessions == 0
    assert 25 < first.scatter.drift.apart_s < 60  # five points of shaking, and a lap
    brief = replace(first, scatter=replace(first.scatter, drift=Drift(apart_s=10.0)))
    run = ready(Holding(STAGE, Arm()), TWICE, SMALL)
    known = ArmHistory.of([brief, *[first] * 4], SMALL, first.seating, True)
    run.plan.history.sessions = known.sessions
    fifth = run.run()
    assert fifth.scatter.drift.sessions == 4
    assert Comparison.within(first).overall.smallest_fall > 0.3
    assert Comparison.within(fifth).overall.smallest_fall < 0.25


def test_a_measurement_after_training_is_never_called_before():
    session = ready(Holding(STAGE, Arm()), replace(TWICE, steps=TWICE.steps[1:]), SMALL).run()
    assert attempts(session) == [(Phase.POST, point, True) for point in (1, 2, 3, 4)]
    as_released = [replace(one, phase=Phase.PRE) for one in session.measurements]
    for one in (session, replace(session, measurements=as_released)):
        assert mean_of_round(one, Phase.PRE) is None
        assert mean_of_round(one, Phase.POST).value == pytest.approx(300, rel=0.02)
        assert (
            "measured only after training" in summary.findings(one, registry.reports())["Stiffness"]
        )
        assert "Before" not in repr([stiffness.before_and_after(one), stiffness.details(one)])
        assert "±" in stiffness.before_and_after(one).table[1][1]
