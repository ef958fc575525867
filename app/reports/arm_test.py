"""The report of a test that is read beside the other arm's, since there are no norms for it."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from app.clinic.results import Judged, Session
from app.language import listed, phrase, together, tr
from app.reports.chart import Section
from app.reports.feature_report import Report, Viewing
from app.reports.readings import Reading, Unknown
from app.reports.set_up import ARM, CALIBRATION, FORCE_LIMIT, Conditions, differing, set_up
from app.reports.wording import NONE, day

J = TypeVar("J", bound=Judged)
NO_NORMS = phrase(
    "No norms are given, because they depend on the robot: compare with the other arm and with "
    "earlier tests."
)


class ArmTest(Report[J]):
    @abstractmethod
    def conditions(self, result: J) -> Conditions:
        """Return what must be alike for two results to compare, beyond the set-up."""

    def counted(self, session: Session) -> J | None:
        """Return the session's last result that can be trusted."""
        return next((test for test in reversed(self.results_in(session)) if test.reliable), None)

    def shown(self, session: Session) -> J:
        return self.counted(session) or self.results_in(session)[-1]

    def reader(
        self, read: Callable[[J], Reading], listed: bool = True
    ) -> Callable[[Session], Reading | None]:
        """Turn the reading of a reliable result into a figure's `read`."""

        def read_session(session: Session) -> Reading | None:
            if result := self.counted(session):
                return read(result)
            failed = self.results_in(session)
            return Unknown.because_of(failed[-1].warnings, listed) if failed else None

        return read_session

    def conditions_of(self, session: Session) -> Conditions:
        return self.conditions(result) if (result := self.counted(session)) else {}

    def column(self, session: Session) -> dict[str, str]:
        """Return one arm's values for the table, by the names of their rows."""
        return {
            figure.unit.after(figure.label): figure.plain(figure.read(session))
            for figure in self.figures([session])
        }

    def with_table(self, section: Section, viewing: Viewing) -> Section:
        """Add the figures, beside those of the other arm's test that is nearest in time."""
        session = viewing.session
        if not self.counted(session):
            return section
        column = self.column(session)
        table = [["", session.prescription.arm.arm], *map(list, column.items())]
        if not (tested := [other for other in viewing.other_arm if self.counted(other)]):
            advice = tr("Test the other arm too, and its figures will stand beside these.")
            return replace(section, table=table, body=together((section.body, advice)))
        nearest = min(tested, key=lambda other: abs(other.started_at - session.started_at))
        other_column = self.column(nearest)
        table[0].append(f"{nearest.prescription.arm.arm}, {day(nearest.day)}")
        for row in table[1:]:
            row.append(other_column.get(row[0], NONE))
        unlike = differing(
            set_up(test, without=(ARM, CALIBRATION, FORCE_LIMIT)) | self.conditions_of(test)
            for test in (session, nearest)
        )
        note = tr("The two arms' tests differ in {what}.", what=listed(unlike)) if unlike else ""
        return replace(section, table=table, body=together((section.body, note)))
