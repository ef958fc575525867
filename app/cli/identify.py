"""`armloop identify`"""

from dataclasses import asdict, replace
from typing import Literal

import click

from app.cli.file_options import Source, file_options, what_was_read
from app.cli.late_options import WithLateOptions
from app.cli.output import json_option, print_json, print_section, say


def _add_methods(command: WithLateOptions) -> None:
    from app import registry

    offered, option = registry.file_methods(needs_force=True), command.option("method")
    option.type = click.Choice(["coupled", "rls", *(method.name for method in offered)])
    option.help = " ".join([option.help or "", *(method.help for method in offered)])


@click.command(cls=WithLateOptions, add=_add_methods)
@file_options
@click.option(
    "--method",
    default="coupled",
    help="rls is the thesis's per-axis estimate, which friction and coupling bias.",
)
@click.option("--reverse-force", is_flag=True, help="The file holds the reaction force.")
@click.option("--profile", metavar="NAME_OR_PATH", help="Subtract this robot's mass and damping.")
@click.option("--axis", type=click.Choice(["x", "y"]), help="The profile's axis, for one axis.")
@json_option
def command(
    source: Source,
    start_s: float | None,
    end_s: float | None,
    method: str,
    reverse_force: bool,
    profile: str | None,
    axis: Literal["x", "y"] | None,
    as_json: bool,
) -> None:
    """Fit mass, damping and stiffness to a recording from a file."""
    from app import registry
    from app.analysis.impedance.fitting import FitOptions, fit_recording
    from app.hw.profiles import load_profile
    from app.reports.sections.files import fit_summary, units

    stage = None if profile is None else load_profile(profile)
    options = FitOptions(method, reverse_force, stage, axis, start_s, end_s)
    with source.progress() as progress:
        loaded = source.load("fit", progress, start_s, end_s)
        rotary = loaded.recording.rotary
        if judged := registry.judge_file(method, loaded, options):
            document, section = judged.json | {"method": method}, judged.section
        else:
            result = fit_recording(loaded.recording, options, progress).impedance
            result = replace(result, warnings=[*result.warnings, *loaded.warnings])
            document = asdict(result) | {"method": method, "rotary": rotary, "units": units(rotary)}
            section = fit_summary(result, rotary, without_stage=bool(stage))
    if as_json:
        print_json(document | what_was_read(loaded))
    else:
        say(loaded.description)
        print_section(replace(section, caption=""))
