"""The patient's goals, and how far they are attained."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from app.clinic.goals import LEVELS, Goal, attainment
from app.language import tr, tr_count
from app.reports.wording import number, signed


def level(value: int | None) -> str:
    return tr("not rated yet") if value is None else f"{signed(value)}: {LEVELS[value]}"


def table(goals: Sequence[Goal]) -> list[list[str]]:
    rows = [[goal.text, str(goal.weight), signed(goal.start), level(goal.level)] for goal in goals]
    return [[tr("Goal"), tr("Weight"), tr("At the start"), tr("Now")], *rows]


def sentence(goals: Sequence[Goal]) -> str:
    if not goals:
        return ""
    if not (scores := attainment(goals)):
        return tr(
            "{goals}, not rated yet.", goals=tr_count("{count} goal", "{count} goals", len(goals))
        )
    levels = [goal.level for goal in goals if goal.level is not None]
    return tr(
        "{count} of {goals} attained. Goal attainment went from {before} to {now}, where 50 is "
        "as expected.",
        count=sum(rating >= 0 for rating in levels),
        goals=tr_count("{count} rated goal", "{count} rated goals", len(levels)),
        before=number(scores[0]),
        now=number(scores[1]),
    )


def as_json(goals: Sequence[Goal]) -> dict[str, Any]:
    scores = attainment(goals)
    return {"goals": [*map(asdict, goals)], "goal_attainment": scores and scores[1]}
