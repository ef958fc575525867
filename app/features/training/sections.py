"""What happened in the laps."""

from collections.abc import Callable, Sequence

from app.clinic.exercise import Exercise
from app.clinic.results import Lap, Session
from app.control.activities.mode import Mode
from app.control.gains.adaptation import SECTORS
from app.errors import ArmloopError
from app.features.training import measures
from app.features.training.analysis.stars import STARS
from app.features.training.exercises import by_exercise, settled
from app.language import phrase, together, tr, tr_count
from app.reports.chart import Chart, Mark, Section, Series, Ticks, counted, plane_chart, trace
from app.reports.feature_report import Recordings, unreadable
from app.reports.readings import Estimate
from app.reports.shapes import Ink
from app.reports.wording import NONE, number, percent

SIDES = (phrase("right"), phrase("far"), phrase("left"), phrase("near"))
SECTOR_TICKS = [
    (4.0 - k, together(pair)) for k, pair in enumerate(zip(SECTORS, SIDES, strict=True))
]


def _ticks(laps: Sequence[Lap]) -> Ticks:
    return counted(laps[-1].lap, laps[0].lap) if laps else []


def _by_sector(
    title: str, laps: Sequence[Lap], shares: Callable[[Lap], Sequence[float | None]], ink: Ink
) -> Chart:
    cells = [
        (lap.lap, k, min(max(share, 0.0), 1.0))
        for lap in laps
        for k, share in enumerate(shares(lap))
        if share is not None
    ]
    series = Series(
        "",
        [complex(lap, 4 - k) for lap, k, _ in cells],
        ink,
        Mark.CELLS,
        shades=[share for _, _, share in cells],
        tips=[
            tr(
                "Lap {lap}, sector {sector}: {share}",
                lap=lap,
                sector=SECTORS[k],
                share=percent(share),
            )
            for lap, k, share in cells
        ],
    )
    return Chart(title, tr("Lap"), "", [series], _ticks(laps), SECTOR_TICKS)


def _errors(laps: Sequence[Lap], name: str) -> Chart:
    held = [lap for lap in laps if lap.hand_on]
    points = [complex(lap.lap, 1000 * lap.rms_error_m) for lap in held]
    tips = [
        tr("Lap {lap:.0f}: {error:.1f} mm", lap=point.real, error=point.imag) for point in points
    ]
    series = [Series(name, points, mark=Mark.JOINED, tips=tips)]
    return Chart(
        tr("Distance from the target"), tr("Lap"), "mm rms", series, _ticks(laps), from_zero=True
    )


def _paths(laps: Sequence[Lap], recordings: Recordings) -> Chart:
    series: list[Series] = []
    for lap, first in {laps[0].lap: (laps[0], True), laps[-1].lap: (laps[-1], False)}.values():
        try:
            whole = recordings(lap.recording)
        except ArmloopError:
            return unreadable()
        during = whole.rows((whole.time >= lap.start_s) & (whole.time <= lap.end_s))
        series.insert(0, Series("" if first else tr("Target"), trace(during, "target"), Ink.GRID))
        ink = Ink.ORANGE if first else Ink.BLUE
        series.append(Series(tr("Lap {lap}", lap=lap.lap), trace(during), ink, open=first))
    return plane_chart(
        tr("Hand path, first and last lap") if len(laps) > 1 else tr("Hand path"), series
    )


def _help(exercise: Exercise, needed: Estimate | None) -> str:
    if exercise.mode is Mode.PASSIVE:
        return " " + tr("The robot moved the arm.")
    if exercise.mode is not Mode.ASSIST:
        return ""
    if needed:
        return " " + tr("Help settled at about {value}.", value=percent(needed.value))
    return " " + tr("Too few laps for help to settle.")


def _summary(session: Session, exercise: Exercise, laps: Sequence[Lap]) -> str:
    text = f"{exercise.label}: {tr_count('{count} lap', '{count} laps', len(laps))}."
    held = [lap for lap in laps if lap.hand_on]
    if empty := len(laps) - len(held):
        text += " " + tr(
            "The hand was off the handle in {laps}.",
            laps=tr_count("{count} lap", "{count} laps", empty),
        )
    if held:
        text += _help(exercise, measures.help_needed(session, exercise))
    if error := measures.error(session, exercise):
        text += " " + tr(
            "The hand was typically {value} mm from the target.", value=number(error.value, 1, 1000)
        )
    if played := [lap for lap in held if lap.stars is not None]:
        there = sum(len(lap.star_hits) or STARS for lap in played)
        text += " " + tr(
            "Stars caught: {count} of {total}.",
            count=sum(lap.stars or 0 for lap in played),
            total=there,
        )
    return text


def done(session: Session) -> str:
    """Return a line about each exercise."""
    lines = [_summary(session, *group) for group in by_exercise(session.laps).items()]
    if settled(session.laps):
        lines.append(measures.HELP_SCALE)
    return together(lines, "\n")


def overview(session: Session, recordings: Recordings) -> Section:
    groups = by_exercise(session.laps)
    charts = []
    for exercise, laps in groups.items():
        assisted = laps if exercise.mode is Mode.ASSIST else []
        charts += [
            _by_sector(
                tr("Help by sector and lap (%)"),
                assisted,
                lambda lap: lap.r_opt.sector_help(),
                Ink.BLUE,
            ),
            _paths(laps, recordings),
            _errors(laps, exercise.label if len(groups) > 1 else ""),
            _by_sector(
                tr("Patient's share of the work (%)"),
                assisted,
                lambda lap: lap.sector_shares,
                Ink.GREEN,
            ),
        ]
    return Section(
        tr("Training"), "", [chart for chart in charts if not chart.empty], lead=done(session)
    )


def _lap_cells(lap: Lap) -> dict[str, str]:
    return {
        tr("Lap"): str(lap.lap) if lap.hand_on else f"{lap.lap} " + tr("(no hand)"),
        tr("Help"): percent(lap.help) if lap.exercise.mode.helps else NONE,
        tr("Error (mm)"): number(lap.rms_error_m, 1, 1000),
        tr("Smoothness"): number(lap.sparc, 2),
        tr("Roundness"): number(lap.roundness, 2),
        tr("Waited (s)"): number(lap.wait_s, 1),
        tr("Peak force (N)"): number(lap.peak_force_N, 1),
        tr("Robot's work (J)"): number(lap.robot_work_J, 2),
        tr("Patient's share"): percent(lap.patient_share),
    }


def lap_table(session: Session) -> Section:
    with_stars = any(lap.stars is not None for lap in session.laps)
    several_exercises = len(by_exercise(session.laps)) > 1
    rows = [*map(_lap_cells, session.laps)]
    for row, lap in zip(rows, session.laps, strict=True):
        if with_stars:
            row[tr("Stars")] = number(lap.stars)
        if several_exercises:
            row[tr("Exercise")] = lap.exercise.label
    table = [[*rows[0]], *([*row.values()] for row in rows)]
    text = (
        measures.HELP_SCALE
        + " "
        + tr(
            "Error is the hand's typical (rms) distance from the target. Smoothness is the "
            "spectral arc length: nearer to zero is smoother, and only laps of one exercise can be "
            "compared. Roundness is 1 for a perfect circle. The robot's work is negative where it "
            "held the hand back more than it drove it."
        )
    )
    return Section(tr("Laps"), text, table=table)
