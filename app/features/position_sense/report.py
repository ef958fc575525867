"""Position sense."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from app.clinic.results import Session
from app.features.position_sense.result import SenseResult
from app.language import phrase, together, tr
from app.reports.arm_test import NO_NORMS, ArmTest
from app.reports.chart import Chart, Mark, Section, Series, counted
from app.reports.feature_report import NOT_SHOWN, Row, Viewing
from app.reports.figures import LOWER, Figure, Measure, Question
from app.reports.readings import Bound, Estimate, Part
from app.reports.set_up import CALIBRATION, FORCE_LIMIT, Conditions
from app.reports.shapes import Ink
from app.reports.units import MILLIMETRES
from app.reports.wording import number, out_of, span

TITLE = phrase("Position sense")
HOW_TO_READ = phrase(
    "The threshold is the sideways move whose direction is named rightly three times in four. "
    "Smaller is better. Attention, and understanding the question, count in it too."
)


def _bound(result: SenseResult, metres: float | None) -> Bound | None:
    """A distance at either end of those that were tested is only a limit."""
    if metres is None or result.shortest_m < metres < result.longest_m:
        return None
    return Bound.AT_MOST if metres <= result.shortest_m else Bound.AT_LEAST


def _threshold(result: SenseResult) -> Estimate:
    assert result.threshold_m is not None
    assert result.ci95_m is not None
    ends = [
        Part(code, 1000 * end, "mm", _bound(result, end))
        for code, end in zip(("interval-low", "interval-high"), result.ci95_m, strict=True)
    ]
    return Estimate(result.threshold_m, bound=_bound(result, result.threshold_m), parts=ends)


def _mm(result: SenseResult, metres: float) -> str:
    if not (bound := _bound(result, metres)):
        return number(metres, 1 if metres < 0.01 else 0, 1000)
    beyond = tr("or less") if bound is Bound.AT_MOST else tr("or more")
    return f"{number(metres, 0, 1000)} {beyond}"


def _summary(result: SenseResult) -> str:
    if result.threshold_m is None or result.ci95_m is None:
        return NOT_SHOWN
    low, high = (_mm(result, end) for end in result.ci95_m)
    if result.threshold_m >= result.longest_m:
        longest = number(result.longest_m, 0, 1000)
        return tr(
            "Even moves of {longest} mm, the longest tested, were not told apart reliably.",
            longest=longest,
        )
    if result.threshold_m <= result.shortest_m:
        shortest = number(result.shortest_m, 0, 1000)
        return tr(
            "Even moves of {shortest} mm, the shortest tested, were told apart.", shortest=shortest
        )
    return tr(
        "Left was told from right at a move of {threshold} mm (95% interval: {low} to {high}).",
        threshold=_mm(result, result.threshold_m),
        low=low,
        high=high,
    )


def _chart(result: SenseResult) -> Chart:
    """Draw the moves on a logarithmic scale, on which the staircase's steps are even."""

    def height(metres: float) -> float:
        return math.log2(1000 * metres)

    count = len(result.answers)
    points = [complex(n, height(abs(answer.moved_m))) for n, answer in enumerate(result.answers, 1)]
    right = [point for point, answer in zip(points, result.answers, strict=True) if answer.correct]
    series = [
        Series("", points, Ink.GRID),
        Series(tr("Correct"), right, Ink.BLUE, Mark.DOTS),
        Series(
            tr("Wrong"), [p for p in points if p not in right], Ink.ORANGE, Mark.DOTS, open=True
        ),
    ]
    if result.threshold_m and result.ci95_m:
        levels = zip(
            (tr("Threshold"), tr("95% interval"), ""),
            (result.threshold_m, *result.ci95_m),
            strict=True,
        )
        for name, level in levels:
            ends = [complex(x, height(level)) for x in (1, count)]
            series.append(Series(name, ends, Ink.GREEN, open=name != tr("Threshold")))
    ticks = [(math.log2(size), str(size)) for size in (2, 5, 10, 20, 60)]
    return Chart(
        tr("The staircase"),
        tr("Answer"),
        tr("Length of the move (mm)"),
        series,
        counted(count),
        ticks,
    )


class SenseReport(ArmTest[SenseResult]):
    result = SenseResult
    topic = TITLE
    method = (
        phrase(
            "Position sense: the robot moved the relaxed, unseen hand to the left or the right, "
            "and the distance followed a three-down, one-up staircase. The threshold and its "
            "interval come from a curve fitted to all the answers and the distances as measured."
        )
        + " "
        + NO_NORMS
    )

    def figures(self, sessions: Sequence[Session]) -> list[Figure]:
        threshold = Figure(
            "position-sense-threshold",
            tr("Threshold"),
            MILLIMETRES,
            self.reader(_threshold),
            digits=1,
            better=LOWER,
            meaning="Position sense: threshold",
            conditions=self.conditions_of,
            unaffected_by=(CALIBRATION, FORCE_LIMIT),
            measure=Measure(tr("Smallest move felt"), Question.SENSE),
            headline=True,
        )
        return [threshold]

    def column(self, session: Session) -> dict[str, str]:
        result = self.shown(session)
        assert result.threshold_m is not None
        assert result.ci95_m is not None
        low, high = (_mm(result, end) for end in result.ci95_m)
        right = sum(answer.correct for answer in result.answers)
        return {
            tr("Threshold (mm)"): _mm(result, result.threshold_m),
            tr("95% interval (mm)"): low if low == high else span(low, high),
            tr("Correct answers"): out_of(right, len(result.answers)),
        }

    def conditions(self, result: SenseResult) -> Conditions:
        return {tr("the scoring of position sense"): result.method}

    def finding(self, session: Session, results: list[SenseResult]) -> str:
        result = self.shown(session)
        return together([_summary(result), *result.warnings])

    def sections(self, viewing: Viewing, results: list[SenseResult]) -> list[Section]:
        result, lead = self.shown(viewing.session), self.finding(viewing.session, results)
        charts = [_chart(result)] if result.answers else []
        section = Section(TITLE, HOW_TO_READ if result.reliable else "", charts, lead=lead)
        return [self.with_table(section, viewing)]

    def rows(self, session: Session, results: list[SenseResult]) -> Iterator[tuple[str, Row]]:
        for test in results:
            low, high = test.ci95_m or (None, None)
            distances = {"threshold": test.threshold_m, "ci95_low": low, "ci95_high": high}
            row: Row = {f"{name}_m": metres for name, metres in distances.items()}
            row |= {"longest_m": test.longest_m, "reliable": test.reliable}
            row |= {f"{name}_bound": _bound(test, metres) for name, metres in distances.items()}
            yield "position_sense", row
            for count, answer in enumerate(test.answers, 1):
                yield "sense_answer", {"answer": count, **asdict(answer), "correct": answer.correct}
