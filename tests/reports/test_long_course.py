"""A patient with many sessions costs no more to report on than one with a few."""

import json
from dataclasses import replace
from datetime import timedelta

import pytest

from app.clinic.patient import Side
from app.features.position_sense.result import SenseResult
from app.services import exports
from app.services.records import records_in
from tests.reports.test_pdf import pages
from tests.rigs.courses import store

COUNT = 30


@pytest.fixture
def records(cases):
    """One test of the other arm, then thirty sessions of each arm. The right arm's are tests."""
    record, model = cases["assessments"]
    tests = [result for result in model.assessments if isinstance(result, SenseResult)]

    def session(name, day, arm, assessments):
        return replace(
            model,
            id=name,
            started_at=model.started_at + timedelta(day),
            prescription=replace(model.prescription, arm=arm),
            measurements=[],
            laps=[],
            assessments=assessments,
        )

    sessions = [session("tested", -1, Side.LEFT, tests)]
    for day in range(COUNT):
        sessions += [
            session(f"r{day}", day, Side.RIGHT, tests),
            session(f"l{day}", day, Side.LEFT, []),
        ]
    with records_in() as records:
        records.patients.add(replace(record.patient, id="P", affected_side=Side.RIGHT))
        store(records, sessions, "P")
        yield records


def test_a_report_draws_on_the_recent_course_and_the_other_arms_test_however_old(records):
    records.sessions.void("p-r20", "A mistake")
    course, other_arm = exports.around(records, records.sessions.get("p-r27"))
    assert [session.id for session in course] == [f"p-r{n}" for n in range(3, 28) if n != 20]
    assert [session.id for session in other_arm] == ["p-tested"]
    text = " ".join(pages(exports.of_session(records, "p-r27", "pdf").content))
    assert f"Left arm, {other_arm[0].day}" in text
    assert "These are the arm's 24 sessions up to this one." in text


def test_progress_says_that_it_left_earlier_sessions_out_and_can_take_them_in(records, armloop):
    def judged(*options):
        answer = json.loads(armloop("progress", "P", "--json", *options)[1])
        return answer["sessions"], answer["earlier_sessions"], answer["measures"][0]["days"]

    assert judged() == (24, COUNT - 24, 24)
    assert judged("--all") == (COUNT, 0, COUNT)
    assert "the latest 24 of 30 sessions. Give --all" in armloop("progress", "P")[1]
