"""Reads LabVIEW's TDMS files through npTDMS. Each group of channels is a sheet."""

import logging
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager
from nptdms.reader import TdmsReader

from app.analysis.files.channels import CUT_SHORT, Channel, naming_damage, table_of
from app.analysis.files.header import unique, with_unit
from app.analysis.files.table import ReadOptions, Table, likeliest
from app.analysis.files.timing import Segment, on_one_clock, seconds_in
from app.analysis.files.units import find_unit
from app.language import phrase
from app.tables.limits import check_size

log_manager.set_level(logging.ERROR)
Start = tuple[int, float, float]  # a sample's index, the stated start time, and the offset from it


class _StartReader(TdmsReader):  # type: ignore[misc]
    """Notes when each segment began. npTDMS itself keeps only the last value of a property."""

    def __init__(self, file: Any) -> None:
        super().__init__(file)
        self.starts: dict[str, list[Start]] = defaultdict(list)
        self._counts: dict[str, int] = {}
        self._origin: Any = None

    def _seconds(self, stamp: Any) -> float:
        """Count from the file's first time. LabVIEW writes zero for an unknown time."""
        if not getattr(stamp, "seconds", 0):
            return 0.0
        self._origin = self._origin or stamp.seconds
        return float(stamp.seconds - self._origin) + float(stamp.second_fractions) / 2**64

    def _update_object_properties(self, properties: Any, *others: Any) -> None:
        super()._update_object_properties(properties, *others)
        for path, pairs in (properties or {}).items():
            if {"wf_start_time", "wf_start_offset"} & {name for name, _ in pairs}:
                stated = self.object_metadata[path].properties
                start = self._seconds(stated.get("wf_start_time"))
                offset = float(stated.get("wf_start_offset", 0))
                self.starts[path].append((self._counts.get(path, 0), start, offset))
        self._counts = {path: data.num_values for path, data in self.object_metadata.items()}


def _channel(channel: Any) -> Channel:
    values, unit = channel[:], str(channel.properties.get("unit_string", ""))
    if values.dtype.kind == "M":
        values, unit = (values - values[0]) / np.timedelta64(1, "s"), "s"
    return with_unit(channel.name, unit), values


def _clock(file_name: str, channel: Any, starts: list[Start]) -> list[Segment]:
    """List a channel's segments. There are none if it states no step."""
    step, unit = (
        channel.properties.get("wf_increment", 0),
        channel.properties.get("wf_xunit_string", ""),
    )
    size = seconds_in(str(unit), file_name) if step != 1 or find_unit(str(unit)) else 1.0
    if not (step_s := float(step) * size) > 0 or step_s == 1:  # LabVIEW's default states nothing
        return []
    by_sample = {
        first: start + offset * size for first, start, offset in starts if first < len(channel)
    }
    segments = [Segment(first, start_s, step_s) for first, start_s in by_sample.items()]
    return [segments[0]._replace(first=0), *segments[1:]] if segments else [Segment(0, 0.0, step_s)]


def read(path: Path, options: ReadOptions) -> Table:
    with naming_damage(path, phrase("a TDMS file")), path.open("rb") as raw:
        (reader := _StartReader(raw)).read_metadata()
        raw.seek(0)
        with TdmsFile.open(raw) as file:
            channels = [c for group in file.groups() for c in group.channels() if len(c) > 1]
            check_size(path.name, cells=sum(map(len, channels)))
            alike: dict[tuple[str, float, int], list[tuple[Channel, list[Segment]]]] = defaultdict(
                list
            )
            for channel in (channel for channel in channels if channel.dtype.kind in "fiubM"):
                clock = _clock(path.name, channel, reader.starts[channel.path])
                kind = (clock[0].step_s, 0) if clock else (0.0, len(channel))
                alike[channel.group_name, *kind].append((_channel(channel), clock))
            is_cut = file.file_status.incomplete_final_segment
        tables, sheets = [], unique([group for group, _, _ in alike], "table")
        for sheet, ((_, step_s, _), members) in zip(sheets, alike.items(), strict=True):
            table = table_of(path.name, sheet, [data for data, _ in members], step_s and 1 / step_s)
            tables.append(on_one_clock(table, [clock for _, clock in members]) if step_s else table)
    table = likeliest(path.name, tables, options.sheet)
    return replace(table, warnings=[*table.warnings, CUT_SHORT]) if is_cut else table
