"""Breaks the guards and limits in small ways, one at a time, and lists what no test notices.

    .venv/bin/pip install cosmic-ray
    nice .venv/bin/python scripts/mutate.py [FILE[:LINE,LINE] ...]

Cosmic Ray makes the changes, in a copy of the checkout. Each is tried in a fork of this process,
which saves importing the libraries again, against the tests nearest to it, the latest catchers
first. A survivor needs a test, unless it changes nothing that matters. POSIX only.
"""

import importlib
import os
import re
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import parso
import pytest
from cosmic_ray.ast import ast_nodes
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.operator import Operator
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).parents[1]
LIBRARIES = (
    "numba scipy.signal scipy.optimize scipy.stats sqlalchemy alembic.command hypothesis pydantic"
)
PATIENCE_S = 120  # of the processor, so that a busy machine does not pass for a hang
# One change for each operator: Cosmic Ray's ten others for it are mostly the same mistake.
CHANGES = re.compile(
    r"_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Lt_GtE|LtE_Gt|Gt_LtE|GtE_Lt|Eq_NotEq|NotEq_Eq|Is_IsNot"
    r"|IsNot_Is|Delete_Not|Delete_USub)$|AndWithOr|OrWithAnd|TrueWithFalse|FalseWithTrue"
)
RULES = "control/safety/test_guard.py control/safety/test_reversal.py"
SESSIONS = "faults/test_session_limits.py"
SET_UP = (
    f"{SESSIONS}::test_set_up_work_keeps_to_20_newtons "
    f"{SESSIONS}::test_set_up_work_stops_at_half_a_metre_a_second"
)
HARDWARE = "faults/test_hardware_faults.py"
ACTIVITIES = "control/activities/test_limits.py"
OWN_LIMITS = "features/test_own_limits.py"
OWN_RANGES = "features/test_own_ranges.py"
BOWL = "faults/test_game_limits.py::test_the_bowl_dies_down_on_a_handle_that_is_let_go"
EASING = "session/test_easing.py"
# The file, the functions and constants that guard (all, if none is named) and its tests.
TARGETS = {
    "app/control/safety/guard.py": ("", f"{RULES} control/safety/test_properties.py {SET_UP}"),
    "app/control/safety/brake.py": ("", "control/safety/test_guard.py"),
    "app/control/safety/spasm.py": ("", "control/safety/test_guard.py"),
    "app/control/safety/held_arm.py": ("", "control/safety/test_guard.py"),
    "app/control/safety/reversal.py": ("", "control/safety/test_reversal.py"),
    "app/control/safety/stops.py": ("", RULES),
    "app/control/safety/walls.py": (
        "",
        "control/safety/test_guard.py control/safety/test_properties.py",
    ),
    "app/control/safety/sensor_check.py": ("", "control/safety/test_sensors.py"),
    "app/hw/frozen.py": ("", "hw/test_frozen.py"),
    "app/hw/unseen_speed.py": ("", "hw/test_frozen.py"),
    "app/hw/link_meter.py": ("", "hw/test_link_meter.py"),
    "app/hw/bridge/robot.py": (
        "read _time_link _watch_encoders _break",
        "hw/test_bridge_faults.py " + HARDWARE,
    ),
    "app/engine/heat_file.py": ("", "engine/test_heat_file.py"),
    "app/engine/loop.py": ("moving obey tick", f"engine/test_loop.py {SESSIONS}"),
    "app/engine/worker.py": ("run tick", f"engine/test_loop.py {SESSIONS}"),
    "app/engine/realtime.py": ("stop release beat", SESSIONS),
    "app/session/controls.py": ("ask", SESSIONS),
    "app/session/runner.py": (
        "prepare perform _run _read_until _final_name _resume _latch _clear",
        f"session/test_going_on.py session/test_state.py {EASING} {SESSIONS} {HARDWARE}",
    ),
    "app/session/run.py": ("_lower_force _make_smaller _ease", EASING),
    "app/session/state.py": ("", "session/test_state.py"),
    "app/session/guards.py": ("", OWN_RANGES),
    "app/session/tolerance.py": ("", EASING),
    "app/session/plan.py": ("check check_fits", OWN_RANGES),
    # What activities and protocols limit by themselves:
    "app/control/activities/carry.py": ("", ACTIVITIES),
    "app/control/activities/pacer.py": ("step _speed_to_stop_in", ACTIVITIES),
    "app/control/activities/probe.py": ("", ACTIVITIES),
    "app/games/activity.py": ("MOST_HELP_N MOVED_M STALLED_S update", ACTIVITIES),
    "app/control/activities/servo.py": ("MOST_INTEGRAL_N take_over", ACTIVITIES),
    "app/control/activities/shake.py": (
        "FORCE_SHARE FULL_SIZE_N SHRINK_S step",
        f"{ACTIVITIES} control/activities/test_shake.py",
    ),
    "app/games/slot.py": ("FASTEST_WALL_M_S push", ACTIVITIES),
    "app/control/activities/stretch.py": ("FORCE_SHARE step", ACTIVITIES),
    "app/control/activities/traverse.py": ("step", ACTIVITIES),
    "app/features/balance/activity.py": (
        "MOST_PULL_N _help",
        f"{OWN_LIMITS} {BOWL}",
    ),
    "app/features/catch/activity.py": ("", OWN_LIMITS),
    "app/features/catch/protocol.py": ("FASTEST_FISH_M_S", OWN_RANGES),
    "app/features/circles/protocol.py": ("RESTING_M_S _wait_for_rest", OWN_LIMITS),
    "app/features/fast_stretch/activity.py": (
        "ACCELERATION_M_S2 RETURN_M_S FORCE_SHARE STRAINED_S step _advance _approach",
        OWN_LIMITS,
    ),
    "app/features/fast_stretch/protocol.py": ("MARGIN_M check run", f"{OWN_RANGES} {EASING}"),
    "app/features/joints/activity.py": ("FORCE_SHARE step", OWN_LIMITS),
    "app/features/joints/protocol.py": ("joints_path check", OWN_RANGES),
    "app/features/position_sense/activity.py": ("LEFT_BEHIND_M step", OWN_LIMITS),
    "app/features/position_sense/protocol.py": ("LONGEST_M _longest", OWN_RANGES),
    "app/features/reaching/protocol.py": ("DISTANCE_M _ring", OWN_RANGES),
    "app/features/strength/activity.py": (
        "HOLD_SHARE HEAT_FACTOR holding_limit _slip",
        f"{OWN_LIMITS} features/strength/test_activity.py",
    ),
    "app/features/stretch/protocol.py": ("both", EASING),
    "app/features/training/activity.py": ("NUDGE_N _nudged", OWN_LIMITS),
    "app/features/training/protocol.py": (
        "FASTEST_TARGET_M_S check _speeds",
        f"{OWN_RANGES} {EASING}",
    ),
    "app/features/wipe/activity.py": ("GROWTH_N_S SLOWEST_M_S _help", OWN_LIMITS),
    "app/games/field.py": ("WALL_MARGIN_M within to_the_edge", OWN_RANGES),
    "app/games/rules.py": ("SLOWEST_M_S seconds", OWN_RANGES),
}


class DropStatement(Operator):
    """A call or an update that is left out: the usual way for a guard to come unwired."""

    def mutation_positions(self, node):
        if node.type == "simple_stmt" and re.match(
            r"(self\.\w+\S* [-+&|]?=|[\w.]+\.\w+\(|\w+\()", node.get_code(False)
        ):
            yield node.start_pos, node.end_pos

    def mutate(self, node, index):
        return parso.parse(node.get_first_leaf().prefix + "pass\n")

    @classmethod
    def examples(cls):
        return ()


class TripleConstant(DropStatement):
    """Cosmic Ray adds 1 to a number, which says little of a limit of 0.005 or of 1500."""

    def mutation_positions(self, node):
        if node.type == "number" and not node.search_ancestor("funcdef", "classdef"):
            yield node.start_pos, node.end_pos

    def mutate(self, node, index):
        return parso.parse(f"{node.prefix}(3 * {node.value})".replace("\n", " "))


def mutants(source, functions):
    """Yields the line and the changed source."""
    operators = [get_operator(name)() for name in operator_names() if CHANGES.search(name)]
    tree = parso.parse(source)
    for operator in (*operators, DropStatement(), TripleConstant()):
        places = [(n, at) for n in ast_nodes(tree) for at, _ in operator.mutation_positions(n)]
        for occurrence, (node, (line, _)) in enumerate(places):
            inside = node.search_ancestor("funcdef")
            statement = node.search_ancestor("expr_stmt") or node  # named by its first constant
            name = (inside.name if inside else statement.get_first_leaf()).value
            setting_up = name == "__init__" and type(operator) is DropStatement  # fails at once
            if (not functions or name in functions) and not setting_up:
                yield line, mutate_code(source, operator, occurrence)


class LatestCatchersFirst:
    def __init__(self, log):
        self.log = log

    def pytest_collection_modifyitems(self, items):
        rank = {name: k for k, name in enumerate(self.log.read_text().splitlines(), 1)}
        items.sort(key=lambda item: -rank.get(item.nodeid, 0))

    def pytest_runtest_logreport(self, report):
        if report.failed:
            with self.log.open("a") as log:
                print(report.nodeid, file=log)


def passes(tests):
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    signal.setitimer(signal.ITIMER_PROF, PATIENCE_S)
    signal.alarm(8 * PATIENCE_S)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    options = ["-x", "--tb=no", "--assert=plain", "-p", "no:pytest-qt", "-W", "default"]
    paths = [f"tests/{test}" for test in tests.split()]
    os._exit(pytest.main([*options, *paths], [LatestCatchersFirst(Path("catchers.txt"))]))


def survivors(file, lines):
    functions, tests = TARGETS[file]
    path, tried, survived = Path(file), 0, 0
    source = path.read_text()
    if not passes(tests):
        sys.exit(f"The tests of {file} fail before any change.")
    for line, changed in sorted(mutants(source, functions.split())):
        if lines and str(line) not in lines.split(","):
            continue
        path.write_text(changed)
        tried += 1
        if passes(tests):
            survived += 1
            print(f"{file}:{line}: {changed.splitlines()[line - 1].strip()}", flush=True)
    path.write_text(source)
    print(f"{file}: {survived} of {tried} survive", flush=True)
    return survived


def main():
    for library in LIBRARIES.split():
        importlib.import_module(library)
    importlib.import_module("numba").njit(lambda: 0)()  # its first compilation is slow
    sys.dont_write_bytecode = True  # it is told from its source only by size and second
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("app", "benchmarks", "firmware", "resources", "tests"):
            shutil.copytree(ROOT / folder, Path(copy, folder))
        shutil.copy(ROOT / "pyproject.toml", copy)
        os.chdir(copy)
        sys.path.insert(0, copy)
        Path("catchers.txt").touch()
        asked = [argument.partition(":")[::2] for argument in sys.argv[1:] or TARGETS]
        return int(sum([survivors(*one) for one in asked]) > 0)


if __name__ == "__main__":
    sys.exit(main())
