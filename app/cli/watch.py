"""Attends a running session or calibration from the terminal."""

import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from app.cli.output import is_terminal, progress_bar
from app.session.controls import Controls, Intent, Pain, Reply, Request, State, Work

T = TypeVar("T")
KEYS: dict[str, Request] = {
    "p": Intent.PAUSE,
    "r": Intent.RESUME,
    "s": Intent.SKIP,
    "c": Intent.CLEAR,
    "f": Intent.FINISH,
    "q": Intent.STOP,
    "\x1b": Intent.STOP,
    "]": Intent.FASTER,
    "[": Intent.SLOWER,
    "+": Intent.MORE_HELP,
    "-": Intent.LESS_HELP,
    "m": Intent.SMALLER,
    "l": Intent.LESS_FORCE,
    **{key: Pain(score) for score, key in enumerate("0123456789t")},
    "<": Reply.FIRST,
    ">": Reply.SECOND,
}
ARROWS = {
    **dict.fromkeys(("\x1b[D", "\x1bOD", "\xe0K", "\0K"), "<"),
    **dict.fromkeys(("\x1b[C", "\x1bOC", "\xe0M", "\0M"), ">"),
}
EASING = "to ease off: [ slower, + more help, m smaller, l lower force; pain: 0-9, t for ten"
HINTS = {
    State.RUNNING: "p pause, s skip, f finish, Esc stop",
    State.PAUSED: f"r resume, s skip, f finish, Esc stop; {EASING}",
    State.OFFER: "r repeat, s go on, Esc stop",
    State.UNHOMED: "r home, Esc stop",
    State.HOMING: "p pause, Esc stop",
    State.LATCHED: f"c clear, Esc end; {EASING}",
}


def at_a_terminal() -> bool:
    return is_terminal(sys.stdin) and is_terminal(sys.stderr)


def whole_key(waiting: Callable[[], str]) -> str:
    """An arrow comes as several characters. Anything else that begins with Esc is Esc."""
    key = first = waiting()
    while any(arrow.startswith(key) for arrow in ARROWS) and key not in ("", *ARROWS):
        if not (more := waiting()):
            break
        key += more
    return ARROWS.get(key, first)


@contextmanager
def _keyboard(listen: bool) -> Iterator[Callable[[], str]]:
    """Yields a function that gives a pressed key, or nothing, without waiting."""
    if not listen:
        yield lambda: ""
    elif sys.platform == "win32":
        import msvcrt

        # Not `getwch`: `kbhit` misses the second half of its keys, so Delete would later skip.
        yield lambda: msvcrt.getch().decode("latin-1") if msvcrt.kbhit() else ""
    else:
        import termios
        import tty

        usual = termios.tcgetattr(0)
        tty.setcbreak(0)
        try:
            yield (
                lambda: os.read(0, 1).decode("latin-1") if select.select([0], [], [], 0)[0] else ""
            )
        finally:
            termios.tcsetattr(0, termios.TCSAFLUSH, usual)


@contextmanager
def _signals_stop(controls: Controls) -> Iterator[None]:
    """Ctrl-C, Ctrl-Break and a polite kill stop the robot and keep the session."""
    main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in signal.Signals if main and n.name in ("SIGINT", "SIGTERM", "SIGBREAK")]
    usual = {n: signal.signal(n, lambda *_: controls.ask(Intent.STOP)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


def attend(work: Work[T]) -> T:
    """This thread is the heartbeat: if the terminal's process hangs, the robot stops."""
    controls = work.controls
    with (
        _signals_stop(controls),
        ThreadPoolExecutor(1) as pool,
        _keyboard(controls.attended) as key,
        progress_bar() as report,
    ):
        job, shown_at = pool.submit(work.run), 0.0
        try:
            while not wait([job], 0.02).done:
                work.engine.beat()
                if intent := KEYS.get(whole_key(key).lower()):
                    controls.ask(intent)
                if time.perf_counter() > shown_at + 0.1:
                    view, shown_at = work.view, time.perf_counter()
                    hint = f" ({HINTS[view.state]})" if view.state in HINTS else ""
                    said = view.notice or f"{view.title}. {view.advice}".removesuffix(". ")
                    if (choice := view.choice) and not view.notice:
                        said += f". Say: “{view.say}”"
                        said += f" ← {choice.first}, → {choice.second}." if choice.open else ""
                    report(said + hint * controls.attended, view.share)
        except BaseException:
            controls.ask(Intent.STOP)
            raise
    return job.result()
