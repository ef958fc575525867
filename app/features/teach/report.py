"""A taught path is an exercise, not a finding, so it has no figure."""

from collections.abc import Iterator

from app.clinic.results import Session
from app.control.paths import Shape, make_path, outline
from app.features.teach.result import TaughtPath
from app.language import tr
from app.reports.chart import Section, Series, plane_chart
from app.reports.feature_report import Report, Row, Viewing


class TeachReport(Report[TaughtPath]):
    result = TaughtPath

    def sections(self, viewing: Viewing, results: list[TaughtPath]) -> list[Section]:
        path = make_path(Shape.TAUGHT, viewing.session.prescription.circle, results[-1].points)
        chart = plane_chart(tr("Taught path"), [Series("", (1000 * outline(path)).tolist())])
        text = tr(
            "The therapist led the hand along this path. The exercise Taught path repeats it."
        )
        return [Section(tr("Taught path"), text, [chart])]

    def rows(self, session: Session, results: list[TaughtPath]) -> Iterator[tuple[str, Row]]:
        return ((path.kind, {"x_m": x, "y_m": y}) for path in results for x, y in path.points_m)
