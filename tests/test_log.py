"""The log tells what happened, and never to whom."""

import json
import zipfile
from dataclasses import dataclass

import pytest

from app import log
from app.control.safety.guard import Limits
from app.control.safety.stops import Stop
from app.engine.realtime import RealTimeEngine
from app.errors import ArmloopError
from app.hw.profiles import load_profile
from app.language import phrase, together
from tests.rigs.failing import FailingRobot

SECRETS = ("Zanzibar", "ID-4711", "1951-12-25", "hurts at night")


def logged():
    return "".join(file.read_text("utf-8") for file in log.files())


def test_a_session_leaves_its_start_stop_and_end_and_nothing_about_the_patient(armloop, tmp_path):
    name, patient, born, note = "Example Zanzibar", "ID-4711", "1951-12-25", "hurts at night"
    assert not armloop("patient", "add", patient, "--name", name, "--born", born, "--notes", note)[
        0
    ]
    assert armloop("patient", "add", patient, "--name", name)[0]
    run = ["--programme", "train", "--sim-patient", "spasm", "--fast", "--therapist", name]
    armloop("session", "--patient", patient, *run)
    assert not armloop("doctor", "--bundle", tmp_path / "support.zip")[0]
    with zipfile.ZipFile(tmp_path / "support.zip") as bundle:
        files = {name: bundle.read(name).decode() for name in bundle.namelist()}
    for expected in ("command=session", "kind=train", "Stop. cause=spasm", "status=stopped"):
        assert expected in files["logs/armloop.log"]
    assert "The command failed.\n  ArmloopError: " in files["logs/armloop.log"]
    assert "\nnumpy " in files["versions.txt"]
    assert json.loads(files["robot-profile.json"])["profile"]["peak_force_N"] == 66
    assert not [secret for secret in SECRETS if secret in "".join(files.values())]


@dataclass
class Noted:
    note: str


@pytest.mark.parametrize(
    ("error", "headline"),
    [
        (KeyError("Zanzibar"), "KeyError\n"),
        (FileNotFoundError(2, "No such file", "Zanzibar.pdf"), "FileNotFoundError: ENOENT\n"),
        (ArmloopError("Zanzibar is archived."), "ArmloopError\n"),
        (
            ArmloopError(together([phrase("{name} is archived.", name="Zanzibar"), "Zanzibar"])),
            "ArmloopError: {name} is archived. {p1}\n",
        ),
    ],
)
def test_of_an_exception_only_its_type_and_place_are_kept(error, headline):
    try:
        try:
            raise error
        except Exception as cause:
            raise RuntimeError(f"While saving {cause}") from cause
    except RuntimeError as outer:
        log.failure("It failed.", outer)
    log.note("Facts.", text="Zanzibar", thing=Noted("Zanzibar"), count=3, stop=Stop.HELD)
    assert f"Caused by {headline}" in logged()
    assert "in test_of_an_exception_only_its_type_and_place_are_kept" in logged()
    assert "Facts. text=… thing=… count=3 stop=held" in logged()
    assert "Zanzibar" not in logged()


def test_an_exception_in_the_control_loop_leaves_its_traceback():
    engine = RealTimeEngine(FailingRobot(load_profile()), Limits())
    engine.start()
    with pytest.raises(ArmloopError, match="ended unexpectedly"):
        list(iter(lambda: len(engine.read()), 0))
    engine.close()
    (file,) = log.files()
    assert file.name == "engine.log"
    assert "The control loop failed.\n  ZeroDivisionError\n" in logged()
    assert "app.engine.loop, line" in logged()


def test_the_log_is_rotated_and_private(monkeypatch):
    monkeypatch.setattr(log, "LARGEST_BYTES", 500)
    for count in range(100):
        log.note("A line.", count=count)
    assert [file.suffix for file in log.files()] == [".log", ".1", ".2", ".3"]
    assert max(file.stat().st_size for file in log.files()) <= 500
    assert "count=99" in logged()
    assert not log.files()[0].parent.stat().st_mode & 0o077


def test_a_log_that_cannot_be_written_stops_no_work(armloop, data_dir):
    data_dir.mkdir()
    (data_dir / "logs").write_text("A file is in the way.")
    assert armloop("patient", "list")[::2] == (0, "")
