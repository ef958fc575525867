"""A trend in words, and as JSON."""

from datetime import date
from typing import Any

from app.analysis.trend import Trend
from app.language import phrase, tr, tr_count
from app.reports.wording import NONE, signed, with_interval

_ON = phrase("On")
FIRST_AND_LATEST = (
    phrase("First"),
    _ON,
    phrase("Latest"),
    _ON,
    phrase("Change"),
    phrase("Verdict"),
)
HOW_SURE = phrase(
    "A first sign can be chance. An established change has held for three sessions, and rarely is. "
    "Neither shows what caused the change."
)
METHOD = phrase(
    "Over the weeks, a line is fitted to the sessions that were set up alike, from five on. It "
    "allows for neighbouring days being similar, and leaves out a day that lies far from the rest. "
    "Where the change clearly slows, a curve takes the line's place. The change is along that "
    "line, from the first of those sessions to the latest. A first sign is a line whose 95% "
    "interval leaves out no change. It is established once it has held for three sessions, and "
    "the 99.9% interval does too."
)


def direction(trend: Trend, better: int) -> str:
    if better:
        return phrase("better") if trend.sign == better else phrase("worse")
    return phrase("higher") if trend.sign > 0 else phrase("lower")


def how_sure(established: bool) -> str:
    return tr("established") if established else tr("a first sign")


def in_brief(trend: Trend, better: int) -> str:
    if not trend.sign:
        return tr("no clear change")
    return f"{direction(trend, better)}, {how_sure(trend.established)}"


def verdict(trend: Trend, better: int) -> str:
    if not trend.line:
        return tr(
            "too early: {more}",
            more=tr_count("{count} more session", "{count} more sessions", trend.days_needed or 0),
        )
    words = in_brief(trend, better)
    if not trend.sign and (needed := trend.days_needed):
        words = tr("no clear change yet; about {needed} more may tell", needed=needed)
    if trend.levelled_from is not None:
        words += "; " + tr(
            "level since {day}", day=date.fromordinal(round(7 * trend.levelled_from))
        )
    return words


def change(trend: Trend, digits: int) -> str:
    """Return the change along the line from the first day to the last, with its 95% interval."""
    if not (line := trend.line):
        return NONE
    size = line.slope * trend.span_weeks
    return signed(size, digits, with_interval(size, line.half_width() * trend.span_weeks, digits))


def as_json(name: str, trend: Trend) -> dict[str, Any]:
    """These keys are a public interface."""
    line = trend.line
    return {
        "name": name,
        "slope_per_week": line and line.slope,
        "ci95": line and line.half_width(),
        "verdict": trend.verdict,
        "established": trend.established,
        "levelled_off": trend.levelled_from is not None,
        "days": len(trend.weeks),
        "days_needed": None if trend.sign else trend.days_needed,
        "wild_days": [
            date.fromordinal(round(7 * trend.weeks[k])).isoformat()
            for k in (line.wild if line else ())
        ],
    }
