"""Makes tables from nested variables, as MATLAB and JSON keep them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.analysis.files.channels import Channel, table_of
from app.analysis.files.column import Column, ColumnReader
from app.analysis.files.header import unique
from app.analysis.files.stated import rate_of
from app.analysis.files.table import ReadOptions, Table, likeliest

MOST_COLUMNS = 1000  # a wider matrix is a picture, or the like
Variable = tuple[int, str, NDArray[Any]]  # the trial (0 for none), the name and the values


def _numbers(value: Any) -> NDArray[Any] | None:
    if isinstance(value, list) and value and isinstance(value[0], dict | np.ndarray):
        return None
    try:
        values = np.asarray(value)
        if isinstance(value, list) and values.dtype == object:
            values = values.astype(np.float64)  # null becomes NaN
    except (ValueError, TypeError, OverflowError):
        return None
    return values.squeeze() if values.dtype.kind in "fiub" else None


def _from_text(value: Any) -> Column | None:
    """Read a list of numbers or clock times, some or all of which are in quotes."""
    if not isinstance(value, list) or str not in (kinds := set(map(type, value))):
        return None
    if not kinds <= {str, int, float, type(None)}:
        return None
    reader = ColumnReader(None)
    reader.add(list(map(str, value)), None)
    column = reader.column()
    return column if column.numeric and not (column.first_text or column.first_doubt) else None


def _labels(holder: dict[str, Any], count: int) -> list[str]:
    """Find the one list of names beside a matrix that has as many columns."""
    lists = [
        [name.strip() for name in value]
        for key, value in holder.items()
        if isinstance(value, list | np.ndarray)
        and np.ndim(value if isinstance(value, np.ndarray) else [0]) == 1
        and len(value) == count
        and all(isinstance(name, str) for name in value)
        and "unit" not in key.lower()
    ]
    return lists[0] if lists and lists.count(lists[0]) == len(lists) else []


def _walk(value: Any, name: str, trial: int, holder: dict[str, Any]) -> Iterator[Variable]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _walk(inner, f"{name}.{key}".lstrip("."), trial, value)
    elif column := _from_text(value):
        yield trial, f"{name} (s)" if column.clock else name, column.values
    elif (values := _numbers(value)) is not None:
        if values.ndim < 2:
            yield trial, name, values.reshape(-1)
        elif values.ndim == 2 and min(values.shape) <= MOST_COLUMNS:
            values = values.T if len(values) >= values.shape[1] else values
            labels = _labels(holder, len(values))
            for i, series in enumerate(values):
                yield trial, labels[i] if labels else f"{name}_{i + 1}".lstrip("_"), series
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = value if isinstance(value, list) else list(value.ravel())
        if _are_rows(items):
            keys = dict.fromkeys(key for item in items for key in item)
            yield from _walk({k: [item.get(k) for item in items] for k in keys}, name, trial, {})
        else:
            for i, item in enumerate(items, 1):
                if not isinstance(item, str):
                    yield from _walk(item, f"{name}({i})" if trial else name, trial or i, holder)


def _are_rows(items: list[Any]) -> bool:
    """Tell whether each item is one sample, and not a whole trial."""
    if len(items) < 2 or not all(isinstance(item, dict) for item in items):
        return False
    return not any(
        isinstance(value, list | np.ndarray) and len(value) > 4 for value in items[0].values()
    )


def _joined(trials: dict[int, list[Channel]]) -> list[Channel]:
    if len(trials) == 1:
        return next(iter(trials.values()))
    numbers = np.concatenate(
        [np.full(len(channels[0][1]), trial) for trial, channels in trials.items()]
    )
    return [
        (parts[0][0], np.concatenate([values for _, values in parts]))
        for parts in zip(*trials.values(), strict=True)
    ] + [("trial", numbers)]


def _shared(titles: tuple[str, ...]) -> int:
    """Give the length of the name of the structure that holds them all."""
    ends = (at + 1 for at, letter in enumerate(titles[0]) if letter == ".")
    return max((end for end in ends if len({title[:end] for title in titles}) == 1), default=0)


def read_variables(name: str, variables: Any, options: ReadOptions) -> Table:
    """Arrays of one length make a table. The items of a list of structures are its trials."""
    alike: dict[tuple[int, int], list[Channel]] = defaultdict(list)
    rates = set()
    for trial, title, values in _walk(variables, "", 0, {}):
        if len(values) > 1:
            alike[trial, len(values)].append((title, values))
        elif len(values) and (rate := rate_of(title.rpartition(".")[2], float(values[0]))):
            rates.add(rate)
    groups: dict[tuple[str, ...], dict[int, list[Channel]]] = defaultdict(dict)
    for (trial, _), channels in alike.items():
        groups[tuple(title for title, _ in channels)][trial] = channels
    tables, rate = [], rates.pop() if len(rates) == 1 else None
    for sheet, (titles, trials) in zip(
        unique([titles[0].partition(".")[0] for titles in groups], "table"),
        groups.items(),
        strict=True,
    ):
        shared = _shared(titles)
        short = {trial: [(t[shared:], v) for t, v in members] for trial, members in trials.items()}
        tables.append(table_of(name, sheet, _joined(short), rate))
    return likeliest(name, tables, options.sheet)
