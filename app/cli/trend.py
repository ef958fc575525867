"""`armloop trend`"""

from pathlib import Path

import click

from app.cli.file_options import MARKS, order_option
from app.cli.output import json_option, print_json, print_section


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--decimal", type=click.Choice(list(MARKS)), help="The decimal mark.")
@order_option
@json_option
def command(file: Path, decimal: str | None, day_first: bool | None, as_json: bool) -> None:
    """Judge each patient, arm and scale in a table of scores with dates or day numbers."""
    from app.clinic.score_sheet.read import read_scores
    from app.reports.sections import table_trends

    sheet = read_scores(file, MARKS.get(decimal or ""), day_first)
    if as_json:
        print_json(
            {"series": [*map(table_trends.as_json, sheet.series)], "warnings": sheet.warnings}
        )
    else:
        print_section(table_trends.section(sheet))
