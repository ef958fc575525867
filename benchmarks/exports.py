"""What reports and exports cost: `python -m benchmarks.exports [history|research|pdf CHECKOUT]`

`history` times a session's PDF and `progress` with ten times the sessions. `research` weighs the
research export of ten times the clinic. `pdf` times the reports beside those of another checkout,
whose libraries must be installed too. Each repeats an example patient's sessions.
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from statistics import median

from app.cli.main import armloop
from app.clinic.patient import Patient
from app.services import exports
from app.services.example import unpack
from app.services.records import records_in
from tests.rigs.courses import store

ROOT = Path(__file__).parents[1]
MOST_RATIO, ROUNDS = 1.5, 7
SESSIONS, PATIENTS = (100, 1000), (4, 40)
# Run in a process of its own, so that no cache of Typst's is warm. It prints the processor time of
# the first report, with its imports, and then that of the others.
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
    for session in last:
        exports.of_session(records, session, "pdf")
        print(-began + (began := time.process_time()))
    for name in ("EX-A", "EX-B", "EX-D"):
        exports.of_progress(records, name, None, None)
        print(-began + (began := time.process_time()))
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


def research(scratch):
    """This counts what Python allocates for the export, without the program's own size."""
    models, peaks = example_sessions(scratch), {"csv": [], "xlsx": []}
    for count in (1, *PATIENTS):  # The first only loads the libraries.
        with records_in(scratch / f"clinic-{count}") as records:
            for number in range(count):
                add_patient(records, f"p{number}", models, len(models))
            for form, sizes in peaks.items():
                tracemalloc.start()
                export = exports.for_research(records, form, lambda what, share: None)
                export.save(records, scratch / f"research.{form}")
                sizes.append(tracemalloc.get_traced_memory()[1] / 1e6)
                tracemalloc.stop()
    for form, (_, small, large) in peaks.items():
        print(
            f"{form} | {small:.1f} MB | {large:.1f} MB | {large / small:.2f} (under {MOST_RATIO})"
        )
    return all(large / small < MOST_RATIO for _, small, large in peaks.values())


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
