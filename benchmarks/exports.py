"""What reports and exports cost: `python -m benchmarks.exports [history|research|pdf CHECKOUT]`

`history` times a session's PDF and `progress` with ten times the sessions. `research` weighs the
research export of ten times the clinic. `pdf` times the reports beside those of another checkout,
whose libraries must be installed too. Each repeats an example patient's sessions.
"""

import contextlib
import gc
import io
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from statistics import median

from app.cli.main import armloop
from app.clinic.patient import Patient
from app.services.example import unpack
from app.services.records import records_in
from tests.rigs.courses import store

ROOT = Path(__file__).parents[1]
MOST_RATIO, ROUNDS = 1.5, 7
SESSIONS, PATIENTS = (100, 1000), (6, 60)
WEIGHING = """
import sys
from app.cli.main import armloop
armloop.main(sys.argv[1:], standalone_mode=False)
print(open("/proc/self/status").read())
"""
# Run in a process of its own, so that no cache of Typst's is warm. It prints the processor time of
# each report. The first includes the imports.
TIMING = """
import sys, time
from pathlib import Path
from app import registry
from app.services.records import records_in
registry.reports()
with records_in(Path(sys.argv[1])) as records:
    last = [records.sessions.of_patient(name)[-1].id for name in ("EX-A", "EX-B", "EX-D")]
    began = time.process_time()
    from app.services import exports
    jobs = [(exports.of_session, session, "pdf") for session in last]
    jobs += [(exports.of_progress, name, None, None) for name in ("EX-A", "EX-B", "EX-D")]
    for export, *arguments in jobs:
        export(records, *arguments)
        print(time.process_time() - began)
        began = time.process_time()
"""


def example_sessions(scratch):
    with records_in(unpack(Path(tempfile.mkdtemp(dir=scratch)))) as records:
        return records.sessions.of_patient("EX-A")


def add_patient(records, name, models, count):
    """The course ends with the same sessions, however long it is."""
    records.patients.add(Patient(name, name))
    last = models[-1].started_at
    course = [
        replace(models[-1 - k % len(models)], id=str(k), started_at=last - timedelta(2 * k))
        for k in reversed(range(count))
    ]
    store(records, course, name)


def seconds(*arguments):
    gc.collect()  # so that no run pays for the garbage of the one before
    began = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        armloop.main([*map(str, arguments)], standalone_mode=False)
    return time.process_time() - began


def history(scratch):
    os.environ["ARMLOOP_DATA_DIR"] = str(scratch / "history")
    models, passed = example_sessions(scratch), True
    with records_in() as records:
        for count in SESSIONS:
            add_patient(records, f"p{count}", models, count)
    commands = {
        "A session's PDF": lambda name: ("export", f"{name}-0", "--output", scratch / "a.pdf"),
        "progress": lambda name: ("progress", name),
    }
    for title, command in commands.items():
        rounds = [[seconds(*command(f"p{count}")) for count in SESSIONS] for _ in range(ROUNDS)]
        few, many = map(median, zip(*rounds, strict=True))
        print(f"{title} | {few:.3f} s | {many:.3f} s | {many / few:.2f} (at most {MOST_RATIO})")
        passed &= many / few <= MOST_RATIO
    return passed


def peak_mb(folder, output):
    """Return the most memory that the command held, in a process of its own."""
    command = [sys.executable, "-c", WEIGHING, "export", "--research", "--output", output]
    setting = os.environ | {"ARMLOOP_DATA_DIR": str(folder)}
    status = subprocess.check_output(command, cwd=ROOT, env=setting, stderr=subprocess.DEVNULL)
    return int(re.search(rb"VmHWM:\s*(\d+)", status)[1]) / 1000


def research(scratch):
    models, passed = example_sessions(scratch), True
    for count in PATIENTS:
        with records_in(scratch / f"clinic-{count}") as records:
            for number in range(count):
                add_patient(records, f"p{number}", models, len(models))
    for form in ("csv", "xlsx"):
        small, large = (peak_mb(scratch / f"clinic-{n}", scratch / f"a.{form}") for n in PATIENTS)
        print(
            f"{form} | {small:.0f} MB | {large:.0f} MB | {large / small:.2f} (under {MOST_RATIO})"
        )
        passed &= large / small < MOST_RATIO
    return passed


def pdf(scratch, checkout):
    """Both read the other checkout's example clinic."""
    checkout = Path(checkout).resolve()

    def run(tree, program):
        command, path = [sys.executable, "-c", program, scratch], {"PYTHONPATH": str(tree)}
        return subprocess.check_output(command, cwd=tree, env=os.environ | path)

    unpacking = (
        "import sys, pathlib, app.services.example as e; e.unpack(pathlib.Path(sys.argv[1]))"
    )
    run(checkout, unpacking)
    rounds = [
        [[*map(float, run(tree, TIMING).split())] for tree in (checkout, ROOT)]
        for _ in range(ROUNDS)
    ]
    kinds = {
        "First session report": slice(1),
        "Further ones": slice(1, 3),
        "Progress reports": slice(3, 6),
    }
    passed = True
    for title, which in kinds.items():
        other, this = (median(sum(turn[k][which]) for turn in rounds) for k in (0, 1))
        print(f"{title} | {other:.3f} s there | {this:.3f} s here | {this / other:.2f} (at most 1)")
        passed &= this <= other
    return passed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        name, *more = sys.argv[1:] or [""]
        parts = {"history": history, "research": research, "pdf": pdf}
        chosen = [parts[name]] if name else [history, research]
        passed = [part(Path(folder), *more) for part in chosen]
    sys.exit(not all(passed))
