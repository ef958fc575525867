"""Puts channels on one clock, where a file says when each channel and each segment began."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.analysis.files.column import Column
from app.analysis.files.table import Table
from app.analysis.files.units import find_unit
from app.analysis.recording import Array
from app.errors import ArmloopError
from app.language import phrase
from app.messages import Message

CLOCK_JITTER_S = 0.002  # a segment that starts less late than this follows on from the last
SAME_MOMENT = 0.01  # of a step

SHIFTED = Message(
    "file-channel-shifted",
    "Channel '{name}' was not sampled at the same moments as '{first}', so it was interpolated to "
    "those.",
)


class Segment(NamedTuple):
    first: int  # the index of its first sample
    start_s: float
    step_s: float


def seconds_in(unit_name: str, file_name: str) -> float:
    """Give the size of the unit in which a file counts time. If it states none, that is seconds."""
    unit = find_unit(unit_name or "s")
    if not unit or unit.quantity != "time":
        raise ArmloopError(
            phrase(
                "{name} counts its samples in '{unit}', which is no unit of time that Armloop "
                "knows.",
                name=file_name,
                unit=unit_name[:40],
            )
        )
    return unit.in_si


def sample_times(segments: Sequence[Segment], count: int) -> Array:
    """Time each sample. A segment follows on from the last, unless it clearly starts later."""
    times, expected = np.empty(count), segments[0].start_s
    for segment, end in zip(segments, [*(s.first for s in segments[1:]), count], strict=True):
        is_late = segment.start_s - expected > max(segment.step_s / 2, CLOCK_JITTER_S)
        start, length = segment.start_s if is_late else expected, end - segment.first
        times[segment.first : end] = start + segment.step_s * np.arange(length)
        expected = start + segment.step_s * length
    return times


def _at(times: Array, sampled: Array, values: Array, step_s: float) -> Array:
    """Interpolate a channel, but neither beyond its ends nor across its gaps."""
    after = np.searchsorted(sampled, times).clip(1, len(sampled) - 1)
    before_s, after_s = times - sampled[after - 1], sampled[after] - times
    on_a_sample = np.minimum(np.abs(before_s), np.abs(after_s)) < SAME_MOMENT * step_s
    between = (before_s > 0) & (after_s > 0) & (before_s + after_s < 1.5 * step_s)
    return np.where(on_a_sample | between, np.interp(times, sampled, values), np.nan)


def on_one_clock(table: Table, clocks: Sequence[Sequence[Segment]]) -> Table:
    """Bring the last columns, which have one clock each, to the moments of the first of them.

    A table that has gaps, and no column of time, gains one.
    """
    count, step_s = len(table.row_numbers), clocks[0][0].step_s
    if count < 2 or all(clock == clocks[0] and len(clock) == 1 for clock in clocks):
        return table
    columns, warnings = list(table.columns), list(table.warnings)
    times, first = sample_times(clocks[0], count), len(columns) - len(clocks)
    for place, clock in enumerate(clocks[1:], first + 1):
        sampled = times if clock == clocks[0] else sample_times(clock, count)
        if np.abs(sampled - times).max() > SAME_MOMENT * step_s:
            column = columns[place]
            columns[place] = replace(column, values=_at(times, sampled, column.values, step_s))
            warnings.append(SHIFTED(name=column.name, first=columns[first].name))
    is_even = np.ptp(np.diff(times)) < SAME_MOMENT * step_s
    if is_even or any(column.role == "time" for column in columns):
        return replace(table, columns=tuple(columns), warnings=warnings)
    time = Column(times - times[0], name="time (s)", role="time", unit=find_unit("s"), plain=True)
    return replace(table, columns=(*columns, time), rate_Hz=None, warnings=warnings)
