"""Which earlier sessions inform a new one: its walls, gains, scatter and starting values."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from app import registry
from app.analysis.reach import Reach
from app.clinic.arm_history import ArmHistory
from app.clinic.patient import Seating, Side
from app.clinic.results import EventKind, Status
from app.errors import ArmloopError
from app.features.range.result import RangeResult
from app.registry import prescribed
from app.services.records import records_in
from app.services.robots import RobotChoice
from app.services.sessions import SessionRequest, last_time

WIDE, NARROW = Reach((0.15,) * 16), Reach((0.06,) * 16)


@pytest.fixture
def store_range(model):
    def store(records, name, reach, year=2025):
        session = replace(model, id=name, started_at=datetime(year, 6, 1, tzinfo=UTC))
        journal = records.journal(records.patients.get("EX-1"))
        journal.begin(session)
        journal.add(RangeResult(True, reach, 1))
        journal.update(replace(session, status=Status.COMPLETED))
        journal.close()

    return store


def request(radius_m=0.04):
    asked = prescribed(radius_m=radius_m, laps=1, lap_s=4.0)
    return SessionRequest(
        "EX-1", asked, RobotChoice(fast=True), registry.programme("train"), seed=1
    )


def walls(records):
    return request().plan(records).history.guided_reach


@pytest.mark.parametrize("what", ["the other arm", "a real session", "a voided session"])
def test_a_new_session_learns_nothing_from(what, model):
    ranged = replace(model, assessments=[RangeResult(True, NARROW, 1)])
    other = {
        "the other arm": replace(ranged, prescription=replace(model.prescription, arm=Side.LEFT)),
        "a real session": replace(ranged, simulated=False),
        "a voided session": replace(ranged, void_reason="Wrong patient"),
    }[what]
    own = ArmHistory.of([ranged], model.prescription, model.seating, True)
    assert all((own.arms, own.sessions, own.guided_reach))
    assert ArmHistory.of([other], model.prescription, model.seating, True) == ArmHistory()
    assert last_time([ranged, other], Side.RIGHT, True) is ranged


def test_a_real_session_learns_nothing_from_a_simulated_one(model):
    assert ArmHistory.of([model], model.prescription, model.seating, False) == ArmHistory()
    assert last_time([model], Side.RIGHT, False) is None


def test_the_plan_asks_for_its_own_arm_and_kind_of_robot(local, store_range, monkeypatch):
    store_range(local, "narrow", NARROW)
    assert walls(local) == NARROW
    left = replace(request(), prescription=prescribed(arm=Side.LEFT))
    assert left.plan(local).history == ArmHistory()
    calibration = local.calibrations.latest(RobotChoice().empty())
    monkeypatch.setattr(local.calibrations, "latest", lambda robot: calibration)
    real = replace(request(), robot=RobotChoice("serial:unopened"))
    assert real.plan(local).history == ArmHistory()


def test_an_edit_of_the_seating_keeps_the_walls_and_the_check_and_says_so(local, store_range):
    store_range(local, "narrow", NARROW)
    local.patients.update(replace(local.patients.get("EX-1"), seating=Seating(forearm_m=0.361)))
    with pytest.raises(ArmloopError, match="beyond the patient's guided range"):
        request(0.12).plan(local)
    run = request().ready(local, attended=False)
    session = run.run()
    assert run.engine.loop.safety._walls.restrain(10 + 0j, 0.07 + 0j).real < 0
    assert session.events[0].kind is EventKind.WARNING
    assert "The seating has changed since the guided range" in session.events[0].text


@pytest.mark.parametrize("years", [(2099, 2025), (2025, 2001)])
def test_the_last_range_holds_whatever_the_clock_said(records, store_range, years):
    store_range(records, "wide", WIDE, years[0])
    store_range(records, "narrow", NARROW, years[1])
    assert walls(records) == NARROW
    records.backups.restore(records.backups.make())
    assert walls(records) == NARROW


def test_so_does_the_last_calibration(records):
    robot = RobotChoice().empty()
    old = records.calibrations.latest(robot)
    for name, year in (("future", 2099), ("past", 2001), ("same moment", 2001)):
        made_at = datetime(year, 1, 1, tzinfo=UTC)
        records.calibrations.add(replace(old, id=name, made_at=made_at))
        assert records.calibrations.latest(robot).id == name


def test_a_range_that_waits_in_the_outbox_counts_as_the_last(served, store_range, monkeypatch):
    with records_in() as records:
        store_range(records, "wide", WIDE, 2099)
        monkeypatch.setattr("app.store.records.send_finished", lambda *_: None)
        store_range(records, "narrow", NARROW)
        assert (records.send_waiting(), walls(records)) == (1, NARROW)


def test_voiding_and_reassigning_take_a_range_away_and_undoing_brings_it_back(records, store_range):
    store_range(records, "wide", WIDE)
    store_range(records, "narrow", NARROW)
    records.sessions.void("narrow", "Wrong patient")
    assert walls(records) == WIDE
    records.sessions.void("narrow", "It was right", undo=True)
    assert walls(records) == NARROW
    records.sessions.reassign("narrow", records.patients.get("EX-2"), "Wrong patient")
    assert walls(records) == WIDE
    assert replace(request(), patient_id="EX-2").plan(records).history.guided_reach == NARROW


def test_no_other_session_pushes_one_out_of_an_arms_latest(local, model):
    left = replace(model.prescription, arm=Side.LEFT)
    others = {"left": {"prescription": left}, "real": {"simulated": False}, "wrong": {}}
    before = [one.id for one in local.sessions.of_patient("EX-1")]
    for name, changes in others.items():
        session = replace(model, id=name, **changes)
        journal = local.journal(local.patients.get("EX-1"))
        journal.begin(session)
        journal.close()
    local.sessions.void("wrong", "Wrong patient")
    latest = local.sessions.of_patient("EX-1", latest=2)
    assert len(before) > 2
    assert [one.id for one in latest] == [*before[-2:], *others]
