"""A measure: one figure for each session, to follow over the weeks."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import TypeVar

from scipy import special

from app.clinic.patient import Side
from app.clinic.results import Session
from app.language import phrase, tr, worded
from app.reports.wording import number, span, with_interval, within


@dataclass(frozen=True)
class Estimate:
    value: float
    half_width: float = 0.0  # of the 95% interval; 0 where there is none


def mean_of(values: Iterable[float | None]) -> Estimate | None:
    known = [value for value in values if value is not None]
    if len(known) < 3:  # two laps say too little about their spread
        return Estimate(statistics.fmean(known)) if known else None
    error = statistics.stdev(known) / math.sqrt(len(known))
    return Estimate(statistics.fmean(known), special.stdtrit(len(known) - 1, 0.975) * error)


Reading = Callable[[Session], Estimate | None]
T = TypeVar("T")
SHARE, ANY = (0.0, 100.0), (-math.inf, math.inf)
HIGHER, LOWER = 1, -1
ARM, POINTS = phrase("the arm"), phrase("the measuring points")
CALIBRATION, FORCE_LIMIT = phrase("the calibration"), phrase("the force limit")


class Question(Enum):
    ABILITY = phrase("What can the arm do unaided?")
    HELP = phrase("How much help does it need?")
    RESISTANCE = phrase("How much does it resist being moved?")
    SENSE = phrase("What can the patient feel?")


@dataclass(frozen=True)
class Measure:
    """Its chart, its verdict, its row in the progress table and its warnings follow from this."""

    title: str
    unit: str
    readings: dict[str, Reading]  # a line each
    scale: float = 1.0
    digits: int = 0
    possible: tuple[float, float] = (0.0, math.inf)
    main: int = 1  # which reading is drawn solid
    # What must be alike for two sessions to compare, beyond the set-up. Empty if it does not apply.
    conditions: Callable[[Session], dict[str, object]] = lambda session: {}
    # Where these share a chart with others, they get a star. The report's cautions say why.
    starred: Callable[[Session], bool] = lambda session: False
    unaffected_by: tuple[str, ...] = ()  # parts of the set-up that may differ
    question: Question = Question.ABILITY
    better: int = 0  # HIGHER or LOWER, if either is
    headline: str | None = None  # the reading that may stand among a patient's main measures
    unjudged: tuple[str, ...] = ()  # readings that are only drawn

    def plain(self, estimate: Estimate) -> str:
        return number(estimate.value, self.digits, self.scale)

    def all_conditions(self, session: Session) -> dict[str, object]:
        shared = {k: v for k, v in set_up(session).items() if k not in self.unaffected_by}
        return shared | {tr("the method"): self.starred(session)} | self.conditions(session)

    def words(self, estimate: Estimate) -> str:
        value, width = estimate.value * self.scale, estimate.half_width * self.scale
        if not width:
            return number(value, self.digits)
        if (ends := within(value, width, self.possible)) == (value - width, value + width):
            return with_interval(value, width, self.digits)
        return f"{number(value, self.digits)} ({span(*(number(end, self.digits) for end in ends))})"

    def unlike(self, sessions: Iterable[Session]) -> list[str]:
        return differing(filter(None, map(self.conditions, sessions)))


def each(
    read: Callable[[Session, T], Estimate | None], ways: Mapping[str, T]
) -> dict[str, Reading]:
    """Readings that differ in one argument."""

    def reading(way: T) -> Reading:
        return lambda session: read(session, way)

    return {name: reading(way) for name, way in ways.items()}


def differing(conditions: Iterable[dict[str, object]]) -> list[str]:
    listed = list(conditions)
    return list({what: None for own in listed for what in own if own[what] != listed[0].get(what)})


def set_up(session: Session) -> dict[str, object]:
    """The conditions of every measure."""
    return {
        tr("simulated against real"): session.simulated,
        ARM: session.prescription.arm,
        POINTS: session.prescription.circle,
        tr("the seat position or arm lengths"): replace(session.seating, trunk_strapped=False),
        tr("the trunk strap"): session.seating.trunk_strapped,
        tr("the robot"): session.stage.name,
        CALIBRATION: session.calibration_id,
        FORCE_LIMIT: session.prescription.force_limit_N,
    }


def by_arm(sessions: Iterable[Session], affected: Side | None = None) -> dict[str, list[Session]]:
    """The sessions that may share a chart. Real ones of the affected arm lead, then the latest."""
    groups: dict[str, list[Session]] = {}
    for session in sessions:
        name = session.prescription.arm.arm + tr(", simulated") * session.simulated
        if not session.voided:
            groups[worded(name)] = [*groups.pop(worded(name), []), session]

    def rank(group: tuple[str, list[Session]]) -> tuple[bool, bool]:
        return group[1][0].simulated, group[1][0].prescription.arm != affected

    latest_first = reversed(groups.items())
    return dict(sorted(latest_first, key=rank))
