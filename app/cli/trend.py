"""`armloop trend`"""

from pathlib import Path

import click

from app.cli.file_options import MARKS
from app.cli.output import json_option, print_json, print_section


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--decimal", type=click.Choice(list(MARKS)), help="The decimal mark.")
@json_option
def command(file: Path, decimal: str | None, as_json: bool) -> None:
    """Judge each column of a table whose first column is dates."""
    from app.analysis.files.dated import read_dated
    from app.reports import verdicts
    from app.reports.sections.table_trends import section

    table = read_dated(file, MARKS.get(decimal or ""))
    if as_json:
        series = [verdicts.as_json(*trend) for trend in table.trends.items()]
        print_json({"series": series, "warnings": table.warnings})
    else:
        print_section(section(table))
