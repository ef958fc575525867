"""The reaching test."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial

from app.clinic.results import Session
from app.features.reaching import sections
from app.features.reaching.analysis.hand_speed import stretches
from app.features.reaching.analysis.scores import typical
from app.features.reaching.result import ReachingResult
from app.language import phrase, together, tr
from app.reports.arm_test import NO_NORMS, ArmTest
from app.reports.chart import Section
from app.reports.feature_report import NOT_SHOWN, Row, Viewing
from app.reports.figures import HIGHER, LOWER, SHARE, Figure, Measure
from app.reports.readings import Estimate, Reading, Unknown
from app.reports.set_up import FORCE_LIMIT, Conditions
from app.reports.units import PERCENT
from app.reports.wording import mm, out_of

LEAST_SCORED = 8  # reaches, for a median to be followed over the weeks
NO_SUCH_REACH = phrase("No reach could be scored for this.")
ONLY_THOSE_REACHED = phrase(
    "Movement time counts only the targets that were reached, so it may rise when a patient first "
    "reaches the harder ones."
)


def _reached(result: ReachingResult) -> Estimate:
    return Estimate(sum(reach.arrived for reach in result.reaches) / len(result.reaches))


def _typical(field: str, result: ReachingResult) -> Reading:
    if (value := typical(result.reaches, field)) is None:
        return Unknown(NO_SUCH_REACH, listed=False)
    scored = sum(getattr(reach, field) is not None for reach in result.reaches)
    return Estimate(value, tentative=scored < LEAST_SCORED)


class ReachingReport(ArmTest[ReachingResult]):
    result = ReachingResult
    topic = phrase("Reaching")
    method = (
        phrase(
            "Reaching follows Coderre et al. (2010), Assessment of upper-limb sensorimotor "
            "function of subacute stroke patients using visually guided reaching. Each figure is "
            "the median of the reaches that have it, and speed peaks are a mean. Reaction time "
            "includes the screen's delay and the start against the robot's friction."
        )
        + " "
        + NO_NORMS
    )

    def figures(self, sessions: Sequence[Session]) -> list[Figure]:
        figure = partial(Figure, conditions=self.conditions_of, unaffected_by=(FORCE_LIMIT,))
        medians = {
            field: figure(
                f"reaching-{code}",
                label,
                unit,
                self.reader(partial(_typical, field), listed=False),
                digits,
                meaning=f"Reaching: {label.lower()}",
            )
            for field, (code, label, unit, digits) in sections.FIGURES.items()
        }
        missed = any(_reached(test).value < 1 for test in map(self.counted, sessions) if test)
        note = ONLY_THOSE_REACHED if missed else ""
        time = Measure(tr("Reaching time"), chart_note=note, table_note=note)
        aim, reached = Measure(tr("Error of aim")), Measure(tr("Targets reached"))
        followed = partial(replace, better=LOWER)
        return [
            followed(medians.pop("movement_s"), measure=time, line=tr("Movement"), headline=True),
            followed(medians.pop("reaction_s"), measure=time, line=tr("Reaction"), dashed=True),
            followed(medians.pop("direction_error_deg"), measure=aim),
            *medians.values(),
            figure(
                "reaching-reached",
                reached.title,
                PERCENT,
                self.reader(_reached),
                better=HIGHER,
                possible=SHARE,
                measure=reached,
            ),
        ]

    def column(self, session: Session) -> dict[str, str]:
        """List the medians in the order in which a reach unfolds, and then count what failed."""
        values, result = super().column(session), self.shown(session)
        names = [figure.unit.after(figure.label) for figure in sections.FIGURES.values()]
        tried = result.reaches
        return {name: values[name] for name in names} | {
            tr("No start from rest"): out_of(sum(r.reaction_s is None for r in tried), len(tried)),
            tr("No stop in the target"): out_of(sum(not r.arrived for r in tried), len(tried)),
            tr("Set off with no target"): out_of(result.false_starts, result.catch_trials),
        }

    def conditions(self, result: ReachingResult) -> Conditions:
        return {
            tr("the screen's aids"): (result.radius_m, result.cued),
            tr("the scoring of reaches"): result.method,
        }

    def finding(self, session: Session, results: list[ReachingResult]) -> str:
        result = self.shown(session)
        said = sections.summary(result.reaches) if result.reliable else NOT_SHOWN
        return together([said, *result.warnings])

    def sections(self, viewing: Viewing, results: list[ReachingResult]) -> list[Section]:
        result, lead = self.shown(viewing.session), self.finding(viewing.session, results)
        body = tr(
            "The targets were {distance} from the middle, and the robot gave no help.",
            distance=mm(result.distance_m),
        )
        charts = viewing.charts(
            result.recording,
            lambda recording: sections.charts(
                result.reaches, stretches(recording), result.radius_m
            ),
        )
        return [self.with_table(Section(tr("Reaching"), body, charts, lead=lead), viewing)]

    def rows(self, session: Session, results: list[ReachingResult]) -> Iterator[tuple[str, Row]]:
        for test in results:
            for number, reach in enumerate(test.reaches, 1):
                row = {name: value for name, value in asdict(reach).items() if name != "target_m"}
                yield test.kind, {"reach": number, **row, "reliable": test.reliable}
