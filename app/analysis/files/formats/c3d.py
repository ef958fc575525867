"""Reads motion capture from C3D files, through the c3d package."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import c3d
import numpy as np

from app.analysis.files.channels import CUT_SHORT, Channel, naming_damage, table_of
from app.analysis.files.header import with_unit
from app.analysis.files.table import ReadOptions, Table, likeliest
from app.tables.limits import check_size

# What a model works out is kept among the points, in other units than theirs.
NO_MARKERS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS")


class _Reader(c3d.Reader):  # type: ignore[misc]
    @property
    def analog_rate(self) -> Any:
        """Make the rate a whole multiple of the frames' rate, as the format requires.

        Both are stored in single precision, so 599.4 over 59.94 is not exactly 10.
        """
        exact = np.float64(self.point_rate) * int(self.header.analog_per_frame)
        stated = super().analog_rate
        return exact if not self.analog_used or np.isclose(stated, exact, rtol=1e-3) else stated


def _texts(reader: Any, key: str, count: int | None = None) -> list[str]:
    parameter = reader.get(key)
    texts = (
        []
        if parameter is None or not parameter.bytes
        else np.ravel(parameter.string_array).tolist()
    )
    texts = [text.strip("\0 ") for text in texts]
    return texts if count is None else (texts + [""] * count)[:count]


def _markers(reader: Any, points: Any) -> list[Channel]:
    parameter = reader.get("POINT:UNITS")
    unit = "" if parameter is None else parameter.string_value.strip("\0 ")
    modelled = {name for kind in NO_MARKERS for name in _texts(reader, f"POINT:{kind}")}
    points[points[:, :, 3] < 0] = np.nan  # the cameras did not see it
    return [
        (with_unit(f"{name or f'point {i + 1}'} {axis}", unit), points[:, i, k])
        for i, name in enumerate(_texts(reader, "POINT:LABELS", points.shape[1]))
        for k, axis in enumerate("XYZ")
        if name not in modelled
    ]


def read(path: Path, options: ReadOptions) -> Table:
    """The sheet `markers` has the analogue channels too, as they were at each frame."""
    with naming_damage(path, "a C3D file"), path.open("rb") as raw:
        reader = _Reader(raw)
        count, each = int(reader.analog_used), int(reader.analog_per_frame)
        if not (width := 3 * int(reader.point_used) + count * each):
            return likeliest(path.name, [], None)
        check_size(path.name, cells=min(width * int(reader.frame_count), path.stat().st_size / 2))
        frames = [(points, analog) for _, points, analog in reader.read_frames()]
        analogue: list[Channel] = []
        if count * each:
            names, units = (_texts(reader, f"ANALOG:{key}", count) for key in ("LABELS", "UNITS"))
            values = np.hstack([analog for _, analog in frames])
            analogue = list(zip(map(with_unit, names, units), values, strict=True))
        tables = []
        if markers := _markers(reader, np.array([points for points, _ in frames])):
            beside = [(name, values[::each]) for name, values in analogue]
            tables.append(table_of(path.name, "markers", markers + beside, reader.point_rate))
        if analogue:
            tables.append(table_of(path.name, "analogue", analogue, reader.point_rate * each))
        cut = len(frames) < reader.frame_count
    return replace(likeliest(path.name, tables, options.sheet), warnings=[CUT_SHORT] * int(cut))
