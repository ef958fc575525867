"""Defines the argument and options of the commands that read a user's table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.output import progress_bar
from app.cli.typed import Number, NumberRange, Whole
from app.errors import ArmloopError

if TYPE_CHECKING:
    from app.analysis.files.candidates import Purpose
    from app.analysis.files.load import Loaded
    from app.analysis.files.table import Progress, Table

QUIET_BYTES = 10_000_000  # a smaller file is done before a progress bar could be read
MARKS = {"point": ".", "comma": ","}
order_option = click.option(
    "--day-first/--month-first",
    default=None,
    help="How to read 03/04/1951, where the table's other dates do not show it.",
)
_SECONDS = NumberRange(min=0)
_OPTIONS = [
    click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path)),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="ROLE=NAME",
        help="A column, by name or by number from 1. ROLE is time, position, force, x, y, z, fx, "
        "fy, ax, ay, target_x or target_y.",
    ),
    click.option(
        "--unit",
        "units",
        multiple=True,
        metavar="ROLE=UNIT",
        help="A column's unit, such as time=ms. length=cm serves every length that states none.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet or table of a file that has several."),
    click.option("--decimal", type=click.Choice(list(MARKS)), help="The decimal mark."),
    click.option("--rate", type=Number(), metavar="HZ", help="For a file with no time."),
    click.option("--trial", type=Whole(), metavar="N", help="For a file with several trials."),
    click.option("--as-recorded", is_flag=True, help="Keep what looks like a sensor's artefact."),
    click.option("--from", "start_s", type=_SECONDS, metavar="S", help="Seconds after row one."),
    click.option("--to", "end_s", type=_SECONDS, metavar="S", help="Seconds after row one."),
]


@dataclass(frozen=True)
class Source:
    path: Path
    columns: dict[str, str]
    units: dict[str, str]
    sheet: str | None
    decimal: str | None
    rate: float | None
    trial: int | None
    as_recorded: bool

    @contextmanager
    def progress(self) -> Iterator["Progress"]:
        if self.path.stat().st_size < QUIET_BYTES / (10 if self.path.suffix == ".xlsx" else 1):
            yield lambda what, share: None
        else:
            with progress_bar() as report:
                yield report

    def load(
        self, purpose: "Purpose", progress: "Progress", start_s: float | None, end_s: float | None
    ) -> "Loaded":
        from app.analysis.files.choice import ColumnChoice, check_roles
        from app.analysis.files.load import load

        given = ColumnChoice(self.columns, self.units, self.rate, self.trial)
        check_roles(given)
        loaded = load(self._table(progress), purpose, given)
        return loaded if self.as_recorded else loaded.mended(start_s, end_s)

    def _table(self, progress: "Progress") -> "Table":
        from app.analysis.files.read import read_table

        table = read_table(self.path, progress, sheet=self.sheet, decimal=self.decimal)
        if table.other_sheets:
            sheets = ", ".join(f"'{name}'" for name in (table.sheet, *table.other_sheets[:20]))
            raise ArmloopError(f"Sheets {sheets} each hold a table: choose with --sheet NAME.")
        return table


def what_was_read(loaded: "Loaded") -> dict[str, Any]:
    """Return the JSON keys that say how the file was read."""
    choice = loaded.choice
    return {
        "columns": {
            role: {"name": name, "unit": choice.units[role]}
            for role, name in choice.columns.items()
        },
        "rate_Hz": choice.rate_Hz,
        "sheet": loaded.sheet or None,
        "trial": choice.trial,
        "trials": loaded.trials,
    }


def _by_role(option: str, form: str, settings: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for setting in settings:
        role, _, value = (part.strip() for part in setting.partition("="))
        if not value:
            raise click.UsageError(f"{option} takes {form}, and '{setting}' is not that.")
        if values.setdefault(role.lower(), value) != value:
            raise click.UsageError(f"{option} is given twice for {role}.")
    return values


def file_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets a `Source` first, and `start_s` and `end_s` by name."""

    @wraps(command)
    def with_source(
        file: Path,
        columns: tuple[str, ...],
        units: tuple[str, ...],
        sheet: str | None,
        decimal: str | None,
        **others: Any,
    ) -> None:
        chosen = _by_role("--column", "ROLE=NAME", columns), _by_role("--unit", "ROLE=UNIT", units)
        choices = (others.pop(name) for name in ("rate", "trial", "as_recorded"))
        command(Source(file, *chosen, sheet, MARKS.get(decimal or ""), *choices), **others)

    decorated: Callable[..., None] = with_source
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
