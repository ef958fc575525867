"""Defines the options that take a number, a date or a session's ID, however it is typed."""

from datetime import date
from typing import Any

import click
from click.types import FloatParamType, IntParamType

from app.errors import ArmloopError
from app.tables.dates import read_date
from app.tables.numbers import as_whole, with_point
from app.tables.text import tidied


def folded(token: str) -> str:
    """Commands, options, choices and sessions' IDs are taken in any letter case."""
    return tidied(token).lower()


def _number(value: Any, param: click.Parameter | None, whole: bool = False) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return with_point(as_whole(value) if whole else value)
    except ArmloopError as error:
        raise click.BadParameter(str(error), param=param) from error


class Number(FloatParamType):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(_number(value, param), param, ctx)


class NumberRange(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(_number(value, param), param, ctx)


class Whole(IntParamType):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(_number(value, param, whole=True), param, ctx)


class WholeRange(click.IntRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(_number(value, param, whole=True), param, ctx)


class Date(click.ParamType[date]):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return value if isinstance(value, date) else read_date(value)
        except ArmloopError as error:
            self.fail(str(error), param, ctx)


NUMBERS: dict[type, Any] = {float: Number(), int: Whole()}
