"""The commands that keep and export records, on the sample clinic."""

import io
import os

import pytest

from app.reports import formats
from tests.rigs import sample


@pytest.fixture(autouse=True)
def clinic(data_dir, tmp_path, monkeypatch):
    sample.install(data_dir)
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")


@pytest.fixture
def session_id(ask):
    return ask("history", "EX-1")["sessions"][-1]["session_id"]


def test_history_and_show(ask, armloop, session_id):
    sessions = ask("history", "EX-1")["sessions"]
    assert [s["status"] for s in sessions] == ["completed", "stopped", "completed"]
    assert [s["started_at"][:10] for s in sessions] == ["2025-03-03", "2025-03-10", "2025-03-17"]
    assert all(s["recorded_s"] > 10 for s in sessions)
    shown = ask("show", session_id)
    assert [len(shown[key]) for key in ("pre", "post", "laps")] == [4, 4, 4]
    assert shown["recordings"]["1"] == "pre 1"
    assert session_id in armloop("history", "EX-1")[1]
    assert "Simulated data" in armloop("show", session_id)[1]
    assert "Shoulder" in armloop("show", ask("history", "EX-2")["sessions"][0]["session_id"])[1]


def test_a_patient_is_added_scored_and_erased_only_after_a_yes(ask, armloop, monkeypatch):
    ask("patient", "add", "P", "--name", "[bold]Example[/]", "--born", "1960-02-29")
    assert "[bold]Example[/]" in armloop("patient", "list", "bold")[1]
    assert armloop("patient", "score", "P", "ashworth", "1+", "--muscle", "Biceps")[0] == 0
    for typed, left in (("", 1), ("\n", 1), ("n\n", 1), ("y\n", 0)):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        assert bool(armloop("patient", "erase", "P")[0]) == bool(left)
        assert len(ask("patient", "list", "bold")["patients"]) == left
    actions = [entry["action"] for entry in ask("audit", "--patient", "P")["entries"]]
    assert actions == ["created the patient", "added a clinical score", "erased the patient"]
    assert "(erased)" in armloop("audit", "--last", 1)[1]


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.PDF", b"%PDF"), ("a.csv", b"\xef\xbb\xbfrecord,"), ("a.xlsx", b"PK"), ("a.json", b"{")],
)
def test_the_ending_chooses_the_format(name, start, ask, session_id):
    assert ask("export", session_id, "--output", name) == {"output": name, "warnings": []}
    assert os.listdir() == [name]
    with open(name, "rb") as file:
        assert file.read().startswith(start)
    assert ask("audit")["entries"][-1]["action"].startswith(f"exported session {session_id}")


def test_an_exported_recording_and_profile_give_the_stored_result(ask):
    ask("patient", "add", "P", "--name", "Example")
    options = "--robot sim --fast --seed 2 --programme measure --shake-time 5 --sim-patient healthy"
    session = ask("session", "--patient", "P", *options.split())
    assert session["calibration_id"]  # so the bundled profile would not do
    ask("export", session["session_id"], "--output", "robot.toml")
    for stored in session["pre"]:
        ask(
            "export", session["session_id"], "--recording", stored["recording"], "--output", "r.csv"
        )
        again = ask("identify", "r.csv", "--profile", "robot.toml")
        for key in ("mass_kg", "damping_Ns_m", "stiffness_N_m", "friction_N", "ci95", "reliable"):
            assert again[key] == stored[key], key
    assert len(session["pre"]) == 4
    with open("r.csv") as file:
        assert file.readline().startswith("time_s,x_m,y_m,fx_N,fy_N,")
        assert file.readline().endswith(",true\n")  # simulated


def test_backup_and_restore(ask):
    assert ask("backup", "copy.db") == {"output": "copy.db"}
    ask("patient", "add", "later", "--name", "Example")
    previous = ask("restore", "copy.db")["previous"]
    assert not ask("patient", "list", "later")["patients"]
    ask("restore", previous)
    assert ask("patient", "list", "later")["patients"]


def test_an_export_that_fails_leaves_the_earlier_file(armloop, session_id, monkeypatch, tmp_path):
    (earlier := tmp_path / "out" / "a.csv").write_text("earlier")

    def interrupted(*_):
        raise KeyboardInterrupt

    for owner, name in ((os, "fsync"), (formats, "session_tables")):
        monkeypatch.setattr(owner, name, interrupted)
        assert armloop("export", session_id, "--output", earlier)[0] == 130
        assert (os.listdir(), earlier.read_text()) == (["a.csv"], "earlier")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("export nothing --output a.pdf", "There is no session nothing"),
        ("export ID --output a.doc", "names no format"),
        ("export ID --output no/a.pdf", "its folder does not exist"),
        ("export ID --format pdf --output .", "it is a folder"),
        ("export ID --format csv --output ../data/armloop.db", "it is the clinic's database"),
        ("export ID --format csv --output ../data/armloop.db-wal", "it is the clinic's database"),
        (f"export ID --output {'n' * 300}.csv", "File name too long"),
        ("export ID --recording 99 --output a.csv", "has no recording 99"),
        ("export ID --recording 1 --output a.pdf", "recording is a csv"),
        ("export ID --research --output a.csv", "Give one of"),
        ("export ID --from 2025-01-01 --output a.pdf", "belong to --progress"),
        ("export --research --output a.pdf", "a csv or an xlsx"),
        ("export --progress EX-1 --to 2020-01-01 --output a.pdf", "no session in that range"),
        ("export --progress EX-1 --to 01/02/2025 --output a.pdf", "is ambiguous"),
        ("backup ../data/armloop.db", "never overwrites"),
        ("backup ../data/armloop.db-journal", "one of its own files"),
        ("backup no/a.db", "its folder does not exist"),
        ("restore a.db", "There is no backup a.db"),
        ("move sqlite:///../data/armloop.db", "this computer's own clinic"),
        ("move nonsense", "A database address is"),
        ("history nobody", "no patient with the ID nobody"),
        ("patient add EX-1 --name Again", "already a patient"),
        ("patient add P --name P --born 2999-01-01", "is in the future"),
        ("patient score EX-1 pain 11", "Pain runs from 0 to 10"),
        ("patient score EX-1 pain 1 --date 2999-01-01", "is in the future"),
        ("patient score EX-1 pain 1 --muscle Biceps", "--muscle belongs to ashworth"),
        ("patient score EX-1 ashworth 2", "muscle of an Ashworth score"),
        ("patient erase nobody --yes", "no patient with the ID nobody"),
    ],
)
def test_a_mistake_gets_one_sentence_and_writes_nothing(command, cause, armloop, session_id):
    code, out, error = armloop(*(session_id if word == "ID" else word for word in command.split()))
    assert code != 0
    assert cause in error.splitlines()[-1]
    assert "failed with" not in error
    assert (out, os.listdir()) == ("", [])
