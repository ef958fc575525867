"""Each figure of one arm over the weeks, judged among the sessions that can be compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from app.analysis.trend import LEAST_DAYS, Trend, trend
from app.clinic.results import Session
from app.language import tr
from app.reports.feature_report import Reports
from app.reports.figures import Figure, Measure, Question
from app.reports.readings import Estimate, Reading, Unknown
from app.reports.set_up import Conditions, differing

RECENT = 24  # sessions of an arm, or about two months, which keeps a long course quick to read
MAIN_MEASURES = 4  # at most, because each one more adds false alarms
Visits = list[tuple[Session, Estimate]]  # oldest first


@dataclass(frozen=True)
class Course:
    """The values of one figure over the weeks."""

    figure: Figure  # as it is followed
    siblings: Sequence[Figure]  # all the lines of its chart, even those without a value
    visits: Visits  # There is at least one.
    latest_reading: Reading  # It is unknown if the latest test gave no value.

    @property
    def measure(self) -> Measure:
        assert self.figure.measure
        return self.figure.measure

    @property
    def heading(self) -> str:
        return self.figure.unit.after(self.figure.label)

    @cached_property
    def compared(self) -> Visits:
        """Return the latest group of visits that were set up alike and span enough days.

        If no group has enough, it is the group of the latest visit.
        """
        groups: list[tuple[Conditions, Visits]] = []
        for session, estimate in reversed(self.visits):
            conditions = self.figure.all_conditions(session)
            if (group := next((old for key, old in groups if key == conditions), None)) is None:
                groups.append((conditions, group := []))
            group.insert(0, (session, estimate))
        enough = (group for _, group in groups if len({s.day for s, _ in group}) >= LEAST_DAYS)
        return next(enough, groups[0][1])

    @property
    def differing_conditions(self) -> list[str]:
        """Return what the sessions that are left out differ in."""
        return differing(self.figure.all_conditions(session) for session, _ in self.visits)

    @property
    def current(self) -> bool:
        """Say whether the verdict takes in the latest value."""
        return self.compared[-1][0] is self.visits[-1][0]

    @property
    def gap(self) -> str:
        """Return why the latest test, though it was sound, gave no value for this figure."""
        latest = self.latest_reading
        if isinstance(latest, Unknown) and latest.listed and not latest.unreliable:
            return latest.reason
        return ""

    @cached_property
    def trend(self) -> Trend:
        scale = self.figure.unit.scale
        return trend((s.day.toordinal(), estimate.value * scale) for s, estimate in self.compared)

    @property
    def gain(self) -> int:
        """Return 1 for a change for the better, -1 for the worse, and otherwise 0."""
        return self.trend.sign * self.figure.better if self.figure.judged else 0


def courses(sessions: Sequence[Session], reports: Reports) -> list[Course]:
    """Follow every figure. The sessions are of one arm, all real or all simulated, none voided."""
    assert len({session.simulated for session in sessions}) <= 1
    charts: dict[Measure, list[Figure]] = {}
    for figure in (figure for report in reports for figure in report.figures(sessions)):
        if figure.measure:
            charts.setdefault(figure.measure, []).append(figure.followed)
    every = []
    for lines in charts.values():
        for figure in lines:
            tests = [
                (session, reading) for session in sessions if (reading := figure.read(session))
            ]
            visits = [(s, e) for s, e in tests if isinstance(e, Estimate) and not e.tentative]
            if visits:
                every.append(Course(figure, lines, visits, tests[-1][1]))
    return every


def main_courses(every: Sequence[Course]) -> list[Course]:
    """Choose the main measures, first one for each question. Their verdicts play no part."""
    eligible = [course for course in every if course.figure.headline]
    eligible = [course for course in eligible if course.trend.line] or eligible
    eligible.sort(key=lambda course: not course.current)
    firsts = {course.measure.question: course for course in reversed(eligible)}
    ranked = sorted(eligible, key=lambda course: firsts[course.measure.question] is not course)
    questions = [*Question]
    return sorted(ranked[:MAIN_MEASURES], key=lambda c: questions.index(c.measure.question))


class Outlook(StrEnum):
    """Its text is a public interface."""

    TOO_EARLY = "too early"
    UNCLEAR = "no clear change"
    MAY_BE_IMPROVING = "may be improving"
    IMPROVING = "improving"
    LEVELLED = "levelled off"
    MAY_BE_WORSE = "may be getting worse"
    WORSE = "getting worse"
    MIXED = "mixed"

    @property
    def label(self) -> str:
        return {
            Outlook.TOO_EARLY: tr("too early"),
            Outlook.UNCLEAR: tr("no clear change"),
            Outlook.MAY_BE_IMPROVING: tr("may be improving"),
            Outlook.IMPROVING: tr("improving"),
            Outlook.LEVELLED: tr("levelled off"),
            Outlook.MAY_BE_WORSE: tr("may be getting worse"),
            Outlook.WORSE: tr("getting worse"),
            Outlook.MIXED: tr("mixed"),
        }[self]


def outlook(main: Sequence[Course]) -> Outlook:
    """Judge by the main measures that have a direction, and whose verdict is up to date."""
    telling = [c for c in main if c.figure.better and c.current and c.trend.line]
    better = [course.trend for course in telling if course.gain > 0]
    worse = [course.trend for course in telling if course.gain < 0]
    surely_better = any(change.established for change in better)
    if any(change.established for change in worse):
        return Outlook.MIXED if surely_better else Outlook.WORSE
    levelled = sum(change.levelled_from is not None for change in better)
    if levelled and 2 * levelled >= len(better) and not any(change.goes_on for change in better):
        return Outlook.LEVELLED
    if surely_better:
        return Outlook.IMPROVING
    if better and worse:
        return Outlook.UNCLEAR
    if better or worse:
        return Outlook.MAY_BE_IMPROVING if better else Outlook.MAY_BE_WORSE
    return Outlook.UNCLEAR if telling else Outlook.TOO_EARLY
