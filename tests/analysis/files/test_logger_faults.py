"""Clocks that overflow, sensors slower than their log, and the fast way to read a long file."""

import numpy as np
import pytest

from app.analysis.files.read import read_table
from app.errors import ArmloopError
from app.messages import code_of
from tests.rigs.recordings import assert_is_the_reach, reach

TIME, PLACE = reach().time, reach().position


def text(header, time, place):
    return (
        header
        + "\n"
        + "".join(f"{t},{x:.6f},{y:.6f}\n" for t, (x, y) in zip(time, place, strict=True))
    )


@pytest.mark.parametrize(
    ("unit", "ticks", "bits", "lowest"),
    [("us", 1e6, 32, 0), ("us", 1e6, 32, -(2**31)), ("ms", 1e3, 16, 0)],
)
def test_a_clock_that_overflows_is_unwrapped(score, unit, ticks, bits, lowest):
    counts = np.round((TIME - 0.604) * ticks).astype(int) % 2**bits + lowest
    assert_is_the_reach(score(text(f"time_{unit},x_m,y_m", counts, PLACE)), ["file-clock-overflow"])


@pytest.mark.parametrize("sensor_Hz", [15, 30, 60, 85])
def test_a_slow_sensor_in_a_fast_log_is_named(score, sensor_Hz):
    seen = np.floor(TIME * sensor_Hz + 1e-9) / sensor_Hz
    held = np.column_stack([np.interp(seen, TIME, axis) for axis in PLACE.T])
    warnings = score(text("time_s,x_m,y_m", TIME, held)).warnings
    (warning,) = (w for w in warnings if code_of(w) == "file-positions-repeat")
    assert warning.arguments["sensor"] == pytest.approx(sensor_Hz, rel=0.1)


@pytest.mark.parametrize("noise_m", [0, 0.002])
def test_a_coarse_encoder_is_no_slow_sensor(score, noise_m):
    noisy = PLACE + np.random.default_rng(0).normal(0, noise_m, PLACE.shape)
    warnings = score(text("time_s,x_m,y_m", TIME, (noisy / 0.002).round() * 0.002)).warnings
    assert "file-positions-repeat" not in map(code_of, warnings)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", "."), (" ", ".")])
def test_a_long_file_keeps_every_value_and_names_a_late_fault(save, score, separator, mark):
    values = np.column_stack([np.arange(30_000) / 1000, np.linspace(0, 0.3, 30_000)]).round(6)
    lines = [f"{t:.3f}{separator}{x:.6f}\n".replace(".", mark) for t, x in values]
    header = f"time_s{separator}x_m\n"
    table = read_table(save("".join([header, *lines[:20_000], "\n", *lines[20_000:]])))
    assert np.array_equal(np.column_stack([column.values for column in table.columns]), values)
    assert table.row_numbers[[19_999, 20_000, -1]].tolist() == [20_001, 20_003, 30_002]
    lines[25_000] = f"25{separator}lost\n"
    with pytest.raises(ArmloopError, match="Row 25002 of column 'x_m' holds 'lost'"):
        score("".join([header, *lines]))
