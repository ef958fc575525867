"""Words the verdict on each series of a user's own table of scores."""

from dataclasses import replace
from typing import Any

from app.clinic.score_sheet.days import DAY_ZERO
from app.clinic.score_sheet.read import ScoreSeries, ScoreSheet
from app.language import together, tr, worded
from app.reports import verdicts
from app.reports.chart import Chart, Mark, Section, Series
from app.reports.sections.trend_charts import band, date_ticks
from app.reports.wording import NONE, short

MOST_CHARTS = 12


def _day_number(week: float) -> int:
    return round(7 * week) - DAY_ZERO


def _verdict(series: ScoreSeries) -> str:
    trend = series.trend
    if not series.counted or trend.levelled_from is None:
        return verdicts.verdict(trend, 0)
    level = tr("level since day {number}", number=_day_number(trend.levelled_from))
    return f"{verdicts.verdict(replace(trend, levelled_from=None), 0)}; {level}"


def _row(series: ScoreSeries) -> list[str]:
    line, pace, verdict = series.trend.line, NONE, _verdict(series)
    if line:
        pace = f"{short(line.slope, '+.3g')} ± {short(line.half_width(), '.2g')}".replace("-", "−")
    if line and line.wild:
        verdict += tr("; {count} far from the rest left out", count=len(line.wild))
    return [worded(series.name), str(len(series.trend.weeks)), pace, verdict]


def _chart(series: ScoreSeries) -> Chart:
    trend = series.trend
    days = [7 * week for week in trend.weeks]
    ticks = date_ticks(days)
    if series.counted:
        spaced = days[:: -(-len(days) // 5)]
        ticks = [(day, tr("Day {number}", number=_day_number(day / 7))) for day in spaced]
    points = Series("", [*map(complex, days, trend.values)], mark=Mark.DOTS)
    return Chart(
        worded(series.name), "", "", [band(trend), points] if trend.line else [points], ticks
    )


def section(sheet: ScoreSheet) -> Section:
    header = [tr("Column"), tr("Days"), tr("Change a week"), tr("Verdict")]
    charts = [*map(_chart, sheet.series[:MOST_CHARTS])]
    text = together([*sheet.warnings, verdicts.HOW_SURE])
    return Section(tr("Trends"), text, charts, [header, *map(_row, sheet.series)])


def as_json(series: ScoreSeries) -> dict[str, Any]:
    """Describe a series. These keys are a public interface."""
    trend, subject = series.trend, series.subject
    document = verdicts.as_json(series.name, trend)
    if series.counted and trend.line:
        document["wild_days"] = [f"day {_day_number(trend.weeks[k])}" for k in trend.line.wild]
    return document | {
        "patient": subject.patient or None,
        "arm": subject.arm or None,
        "scale": subject.scale or series.column or None,
    }
