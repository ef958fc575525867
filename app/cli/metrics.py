"""`armloop metrics`"""

from dataclasses import asdict, replace

import click

from app.cli.file_options import Source, file_options, what_was_read
from app.cli.late_options import WithLateOptions
from app.cli.output import json_option, print_json, print_section, say


def _add_methods(command: WithLateOptions) -> None:
    from app import registry

    flags = [
        click.Option([f"--{method.name}", "method"], flag_value=method.name, help=method.help)
        for method in registry.file_methods(needs_force=False)
    ]
    command.insert_before("as_json", flags)


@click.command(cls=WithLateOptions, add=_add_methods)
@file_options
@json_option
def command(
    source: Source,
    start_s: float | None,
    end_s: float | None,
    as_json: bool,
    method: str | None = None,
) -> None:
    """Score a hand path from a file: length, error and smoothness."""
    from app.analysis.files.load import score_loaded

    with source.progress() as progress:
        recorded = replace(source, as_recorded=True).load("path", progress, start_s, end_s)
        progress("Scoring", 0.0)
        loaded = recorded if source.as_recorded else recorded.mended(start_s, end_s)
        score, part = score_loaded(loaded, start_s, end_s)
        document = asdict(score) | {"rotary": part.rotary} | what_was_read(loaded)
        judged = None
        if method:
            from app import registry
            from app.analysis.impedance.fitting import FitOptions

            kept = recorded if source.as_recorded else recorded.mended(start_s, end_s, True)
            judged = registry.judge_file(method, kept, FitOptions(start_s=start_s, end_s=end_s))
    if judged:
        warnings = dict.fromkeys([*judged.json.get("warnings", ()), *score.warnings])
        document |= judged.json | {"warnings": list(warnings)}
    if as_json:
        print_json(document)
    else:
        from app.reports.sections.files import path_summary

        say(loaded.description)
        print_section(judged.section if judged else path_summary(score, part))
