"""Options that come from the features. They are added on first use, so `--help` need not wait."""

from collections.abc import Callable, Sequence
from typing import Any

import click


class WithLateOptions(click.Command):
    def __init__(self, *args: Any, add: Callable[["WithLateOptions"], None], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._waiting = [add]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        while self._waiting:
            self._waiting.pop()(self)
        return super().get_params(ctx)

    def insert_before(self, name: str, options: Sequence[click.Parameter]) -> None:
        place = [option.name for option in self.params].index(name)
        self.params[place:place] = options

    def option(self, name: str) -> click.Option:
        return next(o for o in self.params if o.name == name and isinstance(o, click.Option))
