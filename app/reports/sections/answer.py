"""Is this patient getting better? A few sentences and the main measures."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from app.analysis.trend import LEAST_DAYS
from app.clinic.dose import Dose
from app.clinic.results import Session
from app.language import listed, phrase, together, tr, tr_count
from app.reports import verdicts
from app.reports.course import MAIN_MEASURES, Course, Outlook, courses, main_courses, outlook
from app.reports.feature_report import standard_reports
from app.reports.patient_record import PatientRecord
from app.reports.sections import dose, goals, scores
from app.reports.wording import NONE, day, percent

ON_TRACK = 0.8  # of the weekly dose
HEADINGS: list[str] = [
    phrase("Measure"),
    phrase("First"),
    phrase("Latest"),
    phrase("Change"),
    phrase("Verdict"),
]
_HEADLINES = {
    Outlook.TOO_EARLY: phrase("Too early to tell"),
    Outlook.UNCLEAR: phrase("No clear change"),
    Outlook.MAY_BE_IMPROVING: phrase("First signs of improvement"),
    Outlook.IMPROVING: phrase("Improving"),
    Outlook.LEVELLED: phrase("Improved, then levelled off"),
    Outlook.MAY_BE_WORSE: phrase("First signs of decline"),
    Outlook.WORSE: phrase("Getting worse"),
    Outlook.MIXED: phrase("Better in some ways, worse in others"),
}


def row(course: Course) -> list[str]:
    """Return a row of the table. First and latest are of the sessions that the verdict compares."""
    figure, compared = course.figure, course.compared
    (_, first), (_, latest) = compared[0], compared[-1]
    return [
        course.heading,
        figure.plain(first),
        figure.plain(latest) if len(compared) > 1 else NONE,
        verdicts.change(course.trend, figure.digits),
        verdicts.verdict(course.trend, figure.better),
    ]


def _titles(some: Sequence[Course]) -> str:
    return listed(dict.fromkeys(course.measure.title.lower() for course in some))


def _as_json(course: Course, main: bool) -> dict[str, Any]:
    figure = course.figure
    return verdicts.as_json(figure.label, course.trend) | {
        "unit": figure.unit.symbol,
        "main": main,
        "change_is": verdicts.direction(course.trend, figure.better) if course.gain else None,
        "figure": figure.code,
    }


class Answer:
    """For one arm. Its `sessions` are all real or all simulated, and none is voided."""

    def __init__(self, record: PatientRecord, sessions: Sequence[Session]) -> None:
        self.record, self.sessions = record, sessions
        self.courses = courses(sessions, record.reports)
        self.judged = [course for course in self.courses if course.figure.judged]
        self.main = main_courses(self.courses)
        self._shown = self.main or self.judged[:MAIN_MEASURES]
        self.outlook = outlook(self.main)

    @property
    def headline(self) -> str:
        return _HEADLINES[self.outlook]

    @cached_property
    def _doses(self) -> list[tuple[date, Dose]]:
        return [
            (session.day, dose.of_session(session, self.record.reports))
            for session in self.sessions
        ]

    def _share_of_dose(self, done: Dose, weeks: float = 1.0) -> float | None:
        asked = self.record.patient.weekly
        pairs = (
            (done.active_s / 60, asked.weekly_minutes),
            (done.repetitions, asked.weekly_repetitions),
        )
        return min((amount / goal / weeks for amount, goal in pairs if goal), default=None)

    def behind(self, today: date) -> float | None:
        """Return the share of the weekly dose in the last seven days, if that is too little."""
        if not self.sessions or (today - min(when for when, _ in self._doses)).days < 7:
            return None
        weeks = (  # today's session may be still to come
            Dose.total(
                given for when, given in self._doses if back <= (today - when).days < back + 7
            )
            for back in (0, 1)
        )
        share = max(self._share_of_dose(week) or 0.0 for week in weeks)
        return share if share < ON_TRACK and self._share_of_dose(Dose()) is not None else None

    def dose_given(self, today: date | None = None) -> str:
        if not self.sessions:
            return ""
        total, days = (
            Dose.total(given for _, given in self._doses),
            [when for when, _ in self._doses],
        )
        first, last = day(min(days)), day(max(days))
        when = (
            tr("on {day}", day=first)
            if first == last
            else tr("from {first} to {last}", first=first, last=last)
        )
        sessions = tr_count("{count} session", "{count} sessions", len(days))
        if total.bouts:
            text = tr(
                "{sessions} {when} gave {dose}",
                sessions=sessions,
                when=when,
                dose=dose.sentence(total),
            )
        else:
            text = tr("{sessions} {when} held no exercise.", sessions=sessions, when=when)
        weeks = (max(days) - min(days)).days // 7 + 1
        if (share := self._share_of_dose(total, weeks)) is not None:
            text += " " + tr("That is {share} of the weekly dose.", share=percent(share))
        if today and (share := self.behind(today)) is not None:
            text += " " + tr(
                "Behind on dose: the last seven days gave {share}.", share=percent(share)
            )
        return text

    def _waiting(self) -> str:
        """Say how long it will be until there may be a verdict."""
        needs = [c.trend.days_needed for c in self.main if c.figure.better and c.current]
        if self.outlook is Outlook.TOO_EARLY:
            more = tr_count(
                "{count} more session",
                "{count} more sessions",
                min(filter(None, needs), default=LEAST_DAYS),
            )
            return tr(
                "A verdict needs at least {more} with an exercise or a test, set up alike.",
                more=more,
            )
        if self.outlook is not Outlook.UNCLEAR or any(course.gain for course in self.main):
            return ""
        if not (needed := min(filter(None, needs), default=0)):
            return tr("The main measures are steady, or change too slowly to show soon.")
        more = tr_count("{count} more session", "{count} more sessions", needed)
        return tr("If the pace seen so far is real, about {more} will show it.", more=more)

    def _changes(self) -> list[str]:
        said = []
        for gain, words in ((1, tr("Better")), (-1, tr("Worse"))):
            for sure in (True, False):
                # A decline is never left out for not being in a main measure.
                among = self.courses if sure and gain < 0 else self.main
                if changed := [c for c in among if c.gain == gain and c.trend.established == sure]:
                    said.append(f"{words}, {verdicts.how_sure(sure)}: {_titles(changed)}.")
        if level := [course for course in self.main if course.trend.levelled_from is not None]:
            said.append(tr("Level of late: {measures}.", measures=_titles(level)))
        return said

    def _left_out(self) -> str:
        if not (partial := [c for c in self._shown if len(c.compared) < len(c.visits)]):
            return ""
        unlike = listed(dict.fromkeys(what for c in partial for what in c.differing_conditions))
        text = tr(
            "Some sessions differ in {unlike}, and are left out of {measures}.",
            unlike=unlike,
            measures=_titles(partial),
        )
        if stale := [course for course in partial if not course.current]:
            text += " " + tr(
                "The verdict on {measures} is from before the latest set-up.",
                measures=_titles(stale),
            )
        return text

    def _gaps(self) -> list[str]:
        """Say so where the table's latest value is older than the latest test."""
        return [
            tr(
                "The latest test gave no value for {figure}. {reason}",
                figure=course.figure.label.lower(),
                reason=course.gap,
            )
            for course in self._shown
            if course.gap
        ]

    @cached_property
    def _summaries(self) -> list[tuple[str, dict[str, Any]]]:
        reports = standard_reports(self.record.reports)
        return [report.progress_summary(self.sessions) for report in reports]

    def sentences(self) -> list[str]:
        """Return the answer in paragraphs, without the dose and the goals."""
        record = self.record
        paragraphs = [
            together([*self._changes(), self._waiting(), self._left_out(), *self._gaps()]),
            *(words for words, _ in self._summaries),
            *scores.important_changes(record.scores, record.patient.stroke_on),
        ]
        return [*filter(None, paragraphs)]

    def table(self) -> list[list[str]]:
        rows = [*map(row, self._shown), *scores.rows(self.record.scores, main=True)]
        return [HEADINGS, *rows] if rows else []

    def as_json(self, today: date) -> dict[str, Any]:
        """These keys are a public interface."""
        measures = [_as_json(c, any(c is main for main in self.main)) for c in self.judged]
        document = {
            "outlook": self.outlook,
            "sessions": len(self.sessions),
            "behind_on_dose": self.behind(today) is not None,
            "dose": dose.figures(Dose.total(given for _, given in self._doses)),
            "measures": measures,
            "scores": scores.as_json(self.record.scores),
            **goals.as_json(self.record.patient.goals),
        }
        for _, keys in self._summaries:
            document |= keys
        return document
