"""A setting is declared once. Its field in a form, its option and its check follow from that.

Bounds hold on input only, so that a tighter one never makes a stored record unreadable.
"""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, asdict, dataclass, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_type_hints

from pydantic import BaseModel, Field, TypeAdapter, ValidationError, create_model

from app.errors import ArmloopError
from app.language import phrase

T = TypeVar("T")
EXERCISE, HELP, MEASURING = CARDS = (
    phrase("Exercise"),
    phrase("Help and safety"),
    phrase("Measuring"),
)  # of the form


@dataclass(frozen=True)
class Setting:
    """It annotates a field of a dataclass: `laps: Annotated[int, Setting("Laps", ...)] = 10`."""

    label: str  # in the window
    option: str = ""  # in the terminal; settings that share one are given together
    help: str = ""  # for the option, with {} for the default
    _: KW_ONLY
    within: tuple[float, float] | None = None
    unit: str = ""  # as shown; "mm" is for a value in metres
    what: str = ""  # begins a sentence about it
    digits: int = 0
    choices: dict[Any, str] | None = None
    card: str = EXERCISE
    after: str = ""  # the setting that it follows, if not the one above it
    used: Callable[[Any, Any], bool] | None = None  # given the prescription and a feature's step
    # Taken from the field:
    name: str = ""
    type: Any = None
    default: Any = None
    group: str = ""  # the field that holds it, if it is part of a compound value

    @property
    def scale(self) -> int:
        return 1000 if self.unit == "mm" else 1

    def refusal(self, value: float) -> ArmloopError:
        assert self.within
        low, high, given = (self.scale * end for end in (*self.within, value))
        unit = f" {self.unit}".rstrip()
        return ArmloopError(
            phrase(
                "{what} must be from {low:g} to {high:g}{unit}, not {given:g}{unit}.",
                what=self.what,
                low=low,
                high=high,
                unit=unit,
                given=given,
            )
        )


def declared(model: Any, group: str = "") -> Iterator[Setting]:
    """Those that this class adds to its bases, in their order."""
    hints = get_type_hints(model, include_extras=True)
    for name in vars(model).get("__annotations__", ()):
        default, parts = getattr(model, name, None), get_args(hints[name])
        if is_dataclass(default):
            yield from declared(type(default), name)
        elif parts and isinstance(parts[-1], Setting):
            yield replace(parts[-1], name=name, type=parts[0], default=default, group=group)


@cache
def _settings_of(model: Any) -> dict[str, Setting]:
    listed: list[Setting] = []
    for base in reversed(model.__mro__[:-1]):
        place = len(listed)
        for setting in declared(base):
            if setting.after in [placed.name for placed in listed]:
                place = [placed.name for placed in listed].index(setting.after) + 1
            listed.insert(place, setting)
            place += 1
    return {setting.name: setting for setting in listed}


def settings_of(model: Any) -> dict[str, Setting]:
    """Return the model's settings and its bases', by name, in the order of the form and the
    options."""
    return _settings_of(model)


def values_of(made: Any) -> dict[str, Any]:
    return {
        name: getattr(getattr(made, setting.group) if setting.group else made, name)
        for name, setting in settings_of(type(made)).items()
    }


def with_values(made: T, values: dict[str, Any]) -> T:
    """Choices may be given as their texts. The bounds are not checked."""
    model: Any = type(made)
    whole = asdict(cast(Any, made))
    for name, value in values.items():
        group = setting.group if (setting := settings_of(model).get(name)) else ""
        (whole[group] if group else whole)[name] = value
    return cast(T, adapter(model).validate_python(whole))


@cache
def adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


@cache
def _bounded(model: type) -> type[BaseModel]:
    bounds: dict[str, Any] = {
        name: (float | None, Field(ge=setting.within[0] - 1e-12, le=setting.within[1] + 1e-12))
        for name, setting in settings_of(model).items()
        if setting.within
    }
    return create_model(model.__name__, **bounds)


def check_bounds(made: object) -> None:
    model: Any = type(made)
    try:
        _bounded(model).model_validate(values_of(made))
    except ValidationError as error:
        first = error.errors()[0]
        raise settings_of(model)[str(first["loc"][0])].refusal(first["input"]) from None
