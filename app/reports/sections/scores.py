"""The clinic's own scales over the weeks, against published thresholds where one applies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from app.analysis.trend import Trend, trend
from app.clinic.patient import Scale, Score, by_muscle
from app.language import phrase, together, tr
from app.reports import verdicts
from app.reports.chart import Section
from app.reports.wording import NONE, day, signed, span

MAIN = (Scale.FUGL_MEYER, Scale.ARAT, Scale.BOX_AND_BLOCK)


@dataclass(frozen=True)
class Threshold:
    """The smallest change that mattered to the patients of one study, as a range of estimates."""

    scale: Scale
    within_days: int  # of the stroke, by which the later score must have been taken
    points: tuple[int, int]
    when: str
    source: str
    highest_start: int = 99


# The first that applies is used. docs/methods.md has the papers' titles.
THRESHOLDS = (
    Threshold(
        Scale.FUGL_MEYER,
        56,
        (13, 13),
        phrase("in the first weeks"),
        phrase("Huynh and others, 2023"),
        46,
    ),
    Threshold(
        Scale.FUGL_MEYER,
        183,
        (9, 10),
        phrase("in the first months"),
        phrase("Arya and others, 2011"),
    ),
    Threshold(
        Scale.ARAT,
        42,
        (12, 17),
        phrase("in the first month, for a dominant and another arm"),
        phrase("Lang and others, 2008"),
    ),
)


@dataclass(frozen=True)
class Scored:
    """One scale, for one muscle."""

    scale: Scale
    muscle: str
    scores: Sequence[Score]  # oldest first

    @property
    def name(self) -> str:
        return together((self.scale.label, self.muscle), ", ")

    @property
    def change(self) -> int:
        return self.scores[-1].rung - self.scores[0].rung

    @property
    def trend(self) -> Trend:
        return trend((score.day.toordinal(), score.rung) for score in self.scores)

    @property
    def verdict(self) -> str:
        fitted = self.trend
        return (
            verdicts.verdict(fitted, self.scale.better)
            if fitted.line
            else tr("too few for a trend")
        )

    def threshold(self, stroke_on: date | None) -> Threshold | None:
        first, latest = self.scores[0], self.scores[-1]
        if not stroke_on or not stroke_on <= first.day < latest.day:
            return None
        days = (latest.day - stroke_on).days
        applying = (
            study for study in THRESHOLDS if study.scale is self.scale and days <= study.within_days
        )
        return next((study for study in applying if first.rung <= study.highest_start), None)


def _each(scores: Sequence[Score]) -> Iterator[Scored]:
    for scale in Scale:
        for muscle, of_muscle in by_muscle(
            score for score in scores if score.scale is scale
        ).items():
            yield Scored(scale, muscle, of_muscle)


def _change(scored: Scored) -> str:
    return signed(scored.change) if len(scored.scores) > 1 else NONE


def rows(scores: Sequence[Score], main: bool) -> Iterator[list[str]]:
    """Yield rows for the table of `answer`: those of the main scales, or else the others."""
    for scored in _each(scores):
        if (scored.scale in MAIN) == main:
            latest = scored.scores[-1].value if len(scored.scores) > 1 else NONE
            name = f"{scored.name}, {scored.scale.span}"
            yield [name, scored.scores[0].value, latest, _change(scored), scored.verdict]


def important_changes(scores: Sequence[Score], stroke_on: date | None) -> Iterator[str]:
    for scored in _each(scores):
        if (known := scored.threshold(stroke_on)) and scored.change > 0:
            low, high = known.points
            points = span(str(low), str(high)) if low < high else str(low)
            reach = (tr("is under"), tr("is within"), tr("reaches"))[
                (scored.change >= low) + (scored.change >= high)
            ]
            yield (
                tr(
                    "{label} rose by {change}. That {reach} the {points} points that patients "
                    "found important after a stroke, {when} ({source}).",
                    label=scored.scale.label,
                    change=scored.change,
                    reach=reach,
                    points=points,
                    when=known.when,
                    source=known.source,
                )
            )


def first_and_latest(scores: Sequence[Score]) -> Section:
    table = [[tr("Scale"), *verdicts.FIRST_AND_LATEST]]
    for scored in _each(scores):
        cells = [[score.value, day(score.day)] for score in scored.scores]
        latest = cells[-1] if len(cells) > 1 else [NONE, NONE]
        table.append(
            [
                f"{scored.name}, {scored.scale.span}",
                *cells[0],
                *latest,
                _change(scored),
                scored.verdict,
            ]
        )
    return Section(tr("Clinical scores"), table=table)


def listing(scores: Sequence[Score]) -> list[list[str]]:
    lines = [[day(score.day), score.scale.label, score.muscle, score.value] for score in scores]
    return [[tr("Date"), tr("Scale"), tr("Muscle"), tr("Score")], *lines]


def as_json(scores: Sequence[Score]) -> list[dict[str, Any]]:
    return [
        verdicts.as_json(scored.name, scored.trend)
        | {"first": scored.scores[0].value, "latest": scored.scores[-1].value}
        for scored in _each(scores)
    ]
