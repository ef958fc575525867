"""The options that follow from declared settings."""

from itertools import groupby
from typing import Any

import click

from app.cli.typed import NUMBERS
from app.clinic.settings import Setting, settings_of
from app.errors import ArmloopError


def _sharing(model: type) -> list[list[Setting]]:
    return [
        list(run) for _, run in groupby(settings_of(model).values(), lambda setting: setting.option)
    ]


def options(model: type) -> list[click.Parameter]:
    """An option that is not given is None."""
    made: list[click.Parameter] = []
    for shared in _sharing(model):
        first = shared[0]
        flag, _, metavar = first.option.partition(" ")
        defaults = [
            f"{setting.default:g}" if setting.within else str(setting.default) for setting in shared
        ]
        kind = NUMBERS.get(first.type, first.type)
        if first.choices:
            kind = click.Choice(list(map(str, first.choices)))
        made.append(
            click.Option(
                [flag, first.name],
                type=kind,
                nargs=len(shared),
                default=None,
                metavar=metavar or None,
                help=first.help.format(" ".join(defaults)),
            )
        )
    return made


def given_values(model: type, given: dict[str, Any]) -> dict[str, Any]:
    values = {}
    for shared in _sharing(model):
        if (typed := given[shared[0].name]) is None:
            continue
        for setting, value in zip(shared, typed if len(shared) > 1 else [typed], strict=True):
            if setting.unit == "mm" and abs(value) > 1:
                raise ArmloopError(
                    f"{setting.what} is given in metres, so {value:g} is far too large."
                )
            values[setting.name] = value
    return values
