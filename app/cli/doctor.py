"""`armloop doctor`"""

from pathlib import Path

import click

from app.cli.context import address_options, robot_choice
from app.cli.output import json_option, print_json, progress_bar
from app.cli.signing_in import from_environment
from app.errors import ArmloopError


@click.command()
@address_options
@click.option(
    "--bundle",
    metavar="FILE.zip",
    type=click.Path(path_type=Path),
    help="Check nothing, but pack the log, versions and robot profile for support.",
)
@json_option
def command(robot: str | None, profile: str | None, bundle: Path | None, as_json: bool) -> None:
    """Check libraries, OpenGL, data, ports, timing and the robot's link, and say what to fix."""
    from app.paths import data_dir
    from app.services.doctor import examine
    from app.services.support import save_bundle

    choice = robot_choice(data_dir(), robot, profile, fast=False)
    if bundle:
        save_bundle(choice, bundle)
        if as_json:
            return print_json({"bundle": str(bundle)})
        return click.echo(f"Saved {bundle}. It holds the log, and nothing about a patient.")
    with progress_bar() as report:
        findings = examine(report, choice, from_environment())
    if as_json:
        print_json({"checks": [vars(finding) for finding in findings]})
    for finding in () if as_json else findings:
        click.echo(f"{'ok ' if finding.ok else 'FIX'}  {finding.name}: {finding.text}")
    if failed := [finding.name for finding in findings if not finding.ok]:
        raise ArmloopError(f"These need attention: {', '.join(failed)}.")
