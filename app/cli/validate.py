"""`armloop validate`"""

from dataclasses import asdict
from pathlib import Path

import click

from app.cli.output import json_option, print_json, print_section, progress_bar
from app.errors import ArmloopError
from app.whole_file import check_writable, whole_file


@click.command()
@click.option("--only", default="", metavar="TEXT", help="Only experiments with this in the name.")
@click.option(
    "--plots", type=click.Path(path_type=Path), metavar="FILE.pdf", help="Save tables and plots."
)
@json_option
def command(only: str, plots: Path | None, as_json: bool) -> None:
    """Rerun the papers' experiments in simulation, and print each reference beside its result."""
    from app.validation import report
    from app.validation.experiments import chosen

    experiments, results = chosen(only), {}
    if plots:
        check_writable(plots)
    with progress_bar() as progress:
        for index, experiment in enumerate(experiments):
            progress(experiment.label, index / len(experiments))
            results[experiment] = experiment.findings()
    if plots:
        with whole_file(plots) as draft:
            draft.write_bytes(report.as_pdf(results))
        click.echo(f"Saved {plots}.", err=True)
    checks = [
        asdict(check) | {"paper": experiment.paper, "experiment": experiment.title}
        for experiment, findings in results.items()
        for check in findings.checks
    ]
    if as_json:
        notes = {
            experiment.label: findings.note
            for experiment, findings in results.items()
            if findings.note
        }
        print_json({"checks": checks, "notes": notes})
    else:
        for experiment, findings in results.items():
            print_section(report.section(experiment, findings))
    if not all(check["passed"] for check in checks):
        raise ArmloopError(report.verdict(results))
    click.echo(report.verdict(results), err=as_json)
