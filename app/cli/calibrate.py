"""`armloop calibrate`"""

from dataclasses import asdict
from pathlib import Path

import click

from app.cli.context import open_records, robot_choice, robot_options
from app.cli.output import json_option, print_json, print_section, print_table, say
from app.cli.typed import Number
from app.errors import ArmloopError
from app.whole_file import check_writable, whole_file


@click.command()
@robot_options
@click.option("--home", is_flag=True, help="Only home the robot.")
@click.option("--wiring", is_flag=True, help="Only check that no motor or encoder is reversed.")
@click.option("--quick", is_flag=True, help="Only check for drift since the last calibration.")
@click.option(
    "--spring", type=Number(), metavar="N/M", help="Only correct the force by this known spring."
)
@click.option("--upright", is_flag=True, help="Only weigh a simulated upright motor by gravity.")
@click.option(
    "--plots", type=click.Path(path_type=Path), metavar="FILE.pdf", help="Save tables and plots."
)
@click.option("--yes", is_flag=True, help="Do not ask whether the handle is free.")
@json_option
def command(
    robot: str | None,
    profile: str | None,
    fast: bool,
    spring: float | None,
    yes: bool,
    plots: Path | None,
    as_json: bool,
    **only: bool,
) -> None:
    """Measure and store the robot's own forces, mass and sensors, with nobody at the handle."""
    from app.cli.watch import attend
    from app.reports.sections import robot as sections
    from app.services.setup import SetUpRun, Task

    tasks = [Task(name) for name, asked in {**only, "spring": spring is not None}.items() if asked]
    if len(tasks) > 1:
        raise ArmloopError(f"--{tasks[0]} and --{tasks[1]} cannot be done in one run.")
    if plots and tasks:
        raise ArmloopError(f"--{tasks[0]} makes no plots: --plots needs a whole calibration.")
    if plots:
        check_writable(plots)
    records = open_records()
    choice = robot_choice(records.folder, robot, profile, fast)
    work = SetUpRun(records, choice, tasks[0] if tasks else Task.CALIBRATE, spring or 0.0)
    if not (choice.simulated or yes):
        question = "The handle will move. Is it on the centre mark, with everyone clear of it?"
        click.confirm(question, abort=True, err=True)
    outcome = attend(work)
    made, checks = outcome.calibration, outcome.checks
    if made and plots:
        from app.reports.calibration_pdf import calibration_pdf

        notes: list[str] = []
        pdf = calibration_pdf(made, work.stage, records.settings.letterhead(), notes.append)
        with whole_file(plots) as draft:
            draft.write_bytes(pdf)
        say("\n".join([*notes, f"Saved {plots}."]), err=True)
    if as_json:
        as_dict = asdict(made) | {"made_at": made.made_at.isoformat()} if made else None
        document = {"calibration": as_dict, "checks": [asdict(check) for check in checks]}
        print_json(document | {"passed": outcome.passed, "verdict": outcome.verdict})
    else:
        if whole := made and not tasks:
            print_section(sections.findings(made))
            print_section(sections.dynamics(made, made.applied_to(work.stage)))
        if checks:
            print_table(
                ("Against the last calibration" if whole else ""), sections.check_table(checks)
            )
    if not outcome.passed:
        raise ArmloopError(outcome.verdict)
    if not as_json:
        click.echo(outcome.verdict)
