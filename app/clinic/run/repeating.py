"""Offers to repeat an assessment whose result cannot be trusted."""

from collections.abc import Callable

from app.clinic.joints import JointsResult
from app.clinic.results import EventKind
from app.clinic.run.context import Context
from app.clinic.stretch import StretchResult


def until_reliable(context: Context, assess: Callable[[], JointsResult | StretchResult]) -> None:
    """Every attempt is kept."""
    pilot, first_time = context.pilot, True
    while result := pilot.attempt(assess):
        context.keep(result)
        if result.reliable:
            for warning in result.warnings:
                pilot.note(EventKind.WARNING, warning)
            return
        advice = f"{pilot.view.title}: the result is unreliable. " + " ".join(result.warnings)
        pilot.note(EventKind.WARNING, advice)
        if not pilot.offer(advice, first_time):
            return
        first_time = False
