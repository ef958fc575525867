"""How commands print: JSON for programs, tables and progress bars for people."""

import codecs
import ctypes
import io
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TextIO

import click

from app.language import worded

if TYPE_CHECKING:
    from rich.console import Console

    from app.reports.chart import Section

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
# Control codes but the new line, and the marks that reverse the direction of text.
_CONTROLS = re.compile("[\0-\t\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "±": "+/-", "·": ".", "…": "...", "→": "->", "←": "<-", "μ": "u"}
)
_ERROR_ICON = 0x10


def harmless(text: str) -> str:
    """Users' text must not steer the terminal, so its control codes are spelt out."""
    return _CONTROLS.sub(lambda code: ascii(code[0])[1:-1], text)


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """A minus must stay one: Python's own replacements would hide that a figure is negative."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(_PLAIN)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


def survive_any_encoding() -> None:
    """Redirected output has few letters on Windows, or in a bare locale."""
    codecs.register_error("spelt-out", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelt-out")


def is_terminal(stream: TextIO | None) -> bool:
    """On Windows the null device passes for one too, but nobody would press a key there."""
    if not (stream and stream.isatty()):
        return False
    if sys.platform == "win32":
        import msvcrt

        with suppress(io.UnsupportedOperation):
            handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno())), ctypes.c_uint32()
            return bool(ctypes.WinDLL("kernel32").GetConsoleMode(handle, ctypes.byref(mode)))
    return True


def say(text: str, err: bool = False) -> None:
    click.echo(harmless(text), err=err)


def say_failure(text: str) -> None:
    """A program from Windows's Start menu has no streams, and would end without a word."""
    if sys.platform == "win32" and sys.stderr is None:
        ctypes.WinDLL("user32").MessageBoxW(None, worded(text), "Armloop", _ERROR_ICON)
    say(text, err=True)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: dict[str, Any]) -> None:
    """JSON has no NaN: a number that is not known becomes null."""
    click.echo(json.dumps(_finite(document)))


def console(stderr: bool = False) -> "Console":
    """Users' text is never read as markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def print_table(title: str, rows: Iterable[Sequence[str]]) -> None:
    """The first row is the header."""
    from rich.table import Table

    header, *body = ([*map(harmless, row)] for row in rows)
    table = Table(*header, title=harmless(title), title_justify="left")
    for row in body:
        table.add_row(*row)
    console().print(table)


def print_section(section: "Section") -> None:
    if section.table:
        print_table(section.title, section.table)
    say(section.text)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Yields `report(what, share done)`. Without a terminal, each new `what` is printed once."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
    from rich.table import Column

    screen = console(stderr=True)
    words = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=False))
    columns = (BarColumn(20), TaskProgressColumn(), words)
    with Progress(
        *columns,
        console=screen,
        transient=True,
        disable=not screen.is_terminal,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=1.0)

        def report(what: str, share: float) -> None:
            what = harmless(what)
            if not screen.is_terminal and what != bar.tasks[0].description:
                click.echo(f"{share:4.0%} {what}", err=True)
            bar.update(task, description=what, completed=share)

        yield report
