import errno
from datetime import date

import click
import pytest
from click.types import FloatParamType, IntParamType
from hypothesis import given
from hypothesis import strategies as st

from app.cli import main, typed
from app.errors import ArmloopError
from app.services.records import open_clinic
from app.tables.dates import read_date
from app.tables.numbers import with_point

FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%Y"]
NUMERIC = ["%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%d. %m. %Y"]


@given(st.dates(date(1900, 1, 1), date(2100, 1, 1)))
def test_a_date_in_any_form_is_that_date_or_is_refused_as_ambiguous(day):
    for form in FORMS:
        assert read_date(day.strftime(form)) == read_date(day.strftime(form).upper()) == day
    for form in NUMERIC:
        assert read_date(day.strftime(form), day_first=form.startswith("%d")) == day
        if day.day > 12 or day.day == day.month:
            assert read_date(day.strftime(form)) == day
        else:
            with pytest.raises(ArmloopError, match=f"ambiguous.*{day}"):
                read_date(day.strftime(form))


@pytest.mark.parametrize(
    "text", ["31.02.1951", "1951-13-01", "25.12.51", "1951", "", "3 Foo 1951", "3-1951-4", "²/3/1"]
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ArmloopError):
        read_date(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,5", 0.5), (",5", 0.5), ("0,125", 0.125), ("−1,25", -1.25), ("1.250", 1.25),
        ("1.250,5", 1250.5), ("1,250.5", 1250.5), ("1 250", 1250), ("１２，５", 12.5),
        ("1,5e-3", 0.0015),
    ],
)  # fmt: skip
def test_a_number_takes_either_decimal_mark(text, value):
    assert float(with_point(text)) == value


def test_every_option_that_takes_a_number_takes_a_decimal_comma():
    def options(command, parent=None):
        # Click keeps the help option that it first makes, and takes its names from the parent.
        context = click.Context(command, parent, **command.context_settings)
        yield from command.get_params(context)
        for inner in getattr(command, "commands", {}).values():
            yield from options(inner, context)

    numbers = [
        o for o in options(main.armloop) if isinstance(o.type, FloatParamType | IntParamType)
    ]
    assert len(numbers) > 20
    assert [o.name for o in numbers if type(o.type).__module__ != typed.__name__] == []


def test_commas_and_capitals_give_the_same_answer(ask, armloop):
    line = "gains --mass 2.5 --damping 15 --stiffness 400.5 --r 1"
    assert ask(*line.upper().replace(".", ",").split()) == ask(*line.split())
    assert "1.250 or 1250" in armloop(*line.replace("400.5", "1,250").split())[2]


def test_a_patient_and_their_scores_are_stored_as_meant(ask, armloop):
    ask("patient", "add", "P1", "--name", "Example", "--born", "25.12.1951", "--side", "Left")
    for twin in ("p1", "P\u200b1", "Ｐ1"):
        assert "already" in armloop("patient", "add", twin, "--name", "Other")[2]
    assert ask("history", "p1") == {"sessions": []}
    for score in (
        ["Pain", "3.0"], ["pain", "0,0", "--date", "2020/04/03"],
        ["ashworth", "1 +", "--muscle", "Biceps"], ["ASHWORTH", "2", "--muscle", "biceps "],
    ):  # fmt: skip
        assert armloop("patient", "score", "p1", *score)[0] == 0
    for line, cause in (
        ("add P2 --name N --born 0951-04-03", "check the year"),
        ("add P2 --name N --born 03/04/1951", "1951-04-03 for 3 April or 1951-03-04 for 4 March"),
        ("add P2 --name N --born 30.02.1951", "no such day"),
        ("score P1 pain 3 --date 1950-01-01", "before the date of birth"),
        ("edit P1 --born 2021-01-01", "before the date of birth"),
        ("score P1 pain 3.5", "from 0 to 10"),
    ):
        code, _, error = armloop("patient", *line.split())
        assert code
        assert cause in error
    with open_clinic(False) as records:
        (patient,), scores = records.patients.search(), records.patients.scores("P1")
    assert (patient.born, patient.affected_side) == (date(1951, 12, 25), "left")
    assert {(s.value, s.muscle) for s in scores} == {
        ("3", ""), ("0", ""), ("1+", "Biceps"), ("2", "Biceps"),
    }  # fmt: skip


def test_a_robot_and_a_bundled_profile_are_named_in_any_case(tmp_path):
    from app.cli.context import robot_choice

    assert robot_choice(tmp_path, "Serial:/dev/ttyACM0", None, False).name == "serial:/dev/ttyACM0"
    chosen = robot_choice(tmp_path, "SIM", "Realistic", True)
    assert (chosen.simulated, chosen.stage.flawed) == (True, True)


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.ENOMEM, "No room")])
def test_running_out_of_memory_says_so_and_what_to_do(armloop, monkeypatch, tmp_path, error):
    def fail(*arguments):
        raise error

    (tmp_path / "a.csv").write_text("time_s,x_m\n0,1\n1,2\n")
    monkeypatch.setattr("app.analysis.files.column.ColumnReader.add", fail)
    code, _, said = armloop("metrics", tmp_path / "a.csv")
    assert code == 1
    assert "ran out of memory: close other programs" in said


@pytest.mark.parametrize("text", ["13 aprile 2025", "13/04/2025 10.30", "Sun, 13 Apr 2025 9:05 pm"])
def test_a_date_that_a_table_may_hold_can_be_typed_too(text):
    assert read_date(text) == date(2025, 4, 13)
