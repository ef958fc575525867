"""Turns a table into a recording that is ready to analyse, for the window and the terminal."""

from dataclasses import dataclass, replace

from app.analysis.artefacts import mend
from app.analysis.files.build import Built
from app.analysis.files.candidates import Purpose
from app.analysis.files.choice import FRAMES, ColumnChoice, choose
from app.analysis.files.logger_faults import repeated_positions
from app.analysis.files.roles import numbers_targets
from app.analysis.files.table import Table
from app.analysis.movement import PathScore, score_path
from app.analysis.plausibility import unit_problems
from app.analysis.recording import Array, Recording
from app.analysis.resample import between, bridged, complete_rows
from app.language import phrase, together


@dataclass(frozen=True)
class Loaded:
    recording: Recording  # once mended, a row that was left out has no position
    original: Recording  # the same rows, as the file has them
    purpose: Purpose
    choice: ColumnChoice
    sheet: str
    trials: list[int]
    warnings: list[str]
    target_numbers: tuple[str, Array] | None = None  # a column's name, and its value in each row

    def mended(
        self, start_s: float | None = None, end_s: float | None = None, keep_jumps: bool = False
    ) -> "Loaded":
        """Take out the sensor's artefacts, and warn of those in that period.

        With `keep_jumps` a lasting jump stays in a path, which so stays where its targets are.
        """
        for_path = self.purpose == "path" and not keep_jumps
        recording, mendings = mend(self.original, for_path, start_s, end_s)
        return replace(self, recording=recording, warnings=[*mendings, *self.warnings])

    @property
    def description(self) -> str:
        choice, parts = self.choice, []
        if choice.rate_Hz and "time" not in choice.columns:
            parts.append(phrase("the rows at {rate:g} Hz", rate=choice.rate_Hz))
        for role, name in choice.columns.items():
            unit = choice.units[role]
            scale = (
                phrase("at {rate:g} Hz", rate=choice.rate_Hz)
                if unit == FRAMES
                else phrase("in {unit}", unit=unit)
            )
            parts.append(phrase("{role} from '{name}' {scale}", role=role, name=name, scale=scale))
        where: list[str] = [phrase("sheet '{sheet}'", sheet=self.sheet)] * bool(self.sheet)
        where += [phrase("trial {trial}", trial=choice.trial)] * (choice.trial is not None)
        return (
            phrase("Read {parts}", parts=together(parts, ", "))
            + (" (" + together(where, ", ") + ")") * bool(where)
            + "."
        )


def _target_numbers(table: Table, built: Built) -> tuple[str, Array] | None:
    for column in table.columns:
        if numbers_targets(column.name) and column.numeric and column.whole:
            return column.name, column.values[built.rows]
    return None


def load(table: Table, purpose: Purpose, given: ColumnChoice) -> Loaded:
    """Load the recording unmended. Nothing in the answer keeps the table in memory."""
    choice = choose(table, purpose, given)
    built = Built(table, choice)
    recording, warnings = built.recording()
    warnings += repeated_positions(recording)
    return Loaded(
        recording,
        recording,
        purpose,
        choice,
        table.sheet * (len(table.sheets) > 1),
        list(built.trials),
        [*warnings, *choice.warnings, *table.warnings],
        _target_numbers(table, built) if purpose == "path" else None,
    )


def score_loaded(
    loaded: Loaded, start_s: float | None = None, end_s: float | None = None
) -> tuple[PathScore, Recording]:
    """Give the score with every warning, and the part that was scored."""
    origin_s = float(loaded.recording.time[0])
    part = complete_rows(between(loaded.recording, start_s, end_s))
    filled, notes = bridged(part, origin_s)
    score = score_path(filled, origin_s)
    warnings = (*unit_problems(part), *loaded.warnings, *notes, *score.warnings)
    return replace(score, warnings=warnings), part
