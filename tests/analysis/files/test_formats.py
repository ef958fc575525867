import json
import struct
import sys
import warnings
import zipfile

import c3d
import h5py
import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, TdmsWriter
from scipy import io

from app.analysis.files.read import read_table
from app.errors import ArmloopError
from tests.rigs.recordings import assert_is_the_reach, reach, reach_rows, shake

TIME, PLACE = reach().time, reach().position
PLAIN = {"time_s": TIME, "x_m": PLACE[:, 0], "y_m": PLACE[:, 1]}
VARIABLES = {
    "vectors": PLAIN | {"subject": "example", "gains": np.arange(3.0)},
    "a structure": {"a": PLAIN},
    "time beside a structure": {"time_s": TIME, "data": {"hand_position_m": PLACE}},
    "a matrix and its rate": {"position_mm": 1000 * PLACE.T, "Fs": 100.0},
    "a matrix and its names": {
        "data": np.column_stack([TIME, PLACE]),
        "colheaders": np.array(list(PLAIN), object),
    },
}


def save_version_7_3(path, variables):
    """HDF5 behind MATLAB's mark, with arrays transposed and cells as references."""

    def put(group, name, value):
        if isinstance(value, dict):
            made, kind = group.create_group(name), "struct"
            for key, inner in value.items():
                put(made, key, inner)
        elif isinstance(value, str):
            made, kind = group.create_dataset(name, data=[[ord(c)] for c in value]), "char"
        elif np.asarray(value).dtype == object:
            items = group.file.require_group("#refs#")
            links = [[put(items, f"{name}{i}", item).ref] for i, item in enumerate(value)]
            made, kind = group.create_dataset(name, data=links, dtype=h5py.ref_dtype), "cell"
        else:
            made, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        made.attrs["MATLAB_class"] = np.bytes_(kind)
        return made

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_json(path, variables):
    path.write_text(json.dumps(variables, default=np.ndarray.tolist))


@pytest.mark.parametrize("write", [io.savemat, save_version_7_3, save_json])
@pytest.mark.parametrize("layout", VARIABLES)
def test_variables_become_columns(score, tmp_path, write, layout):
    write(tmp_path / "trial.mat", VARIABLES[layout])
    assert_is_the_reach(score(tmp_path / "trial.mat"))


@pytest.mark.parametrize("write", [io.savemat, save_version_7_3, save_json])
def test_a_list_of_structures_is_a_list_of_trials(score, tmp_path, write):
    first = {name: values[:50] for name, values in PLAIN.items()}
    write(tmp_path / "trial.mat", {"trials": np.array([first, PLAIN])})
    assert_is_the_reach(score(tmp_path / "trial.mat", trial=2))


def test_matlabs_version_4_has_no_mark_but_its_ending(score, tmp_path):
    io.savemat(tmp_path / "old.mat", PLAIN, format="4")
    assert_is_the_reach(score(tmp_path / "old.mat"))


def test_a_damaged_matlab_file_that_crashes_scipy_is_refused(score, tmp_path):
    io.savemat(path := tmp_path / "trial.mat", {"x": TIME})
    data = bytearray(path.read_bytes())
    data[176] = 200  # the type of the numbers
    with pytest.raises(ArmloopError, match="MATLAB file, and may be damaged"):
        score(bytes(data))


def test_version_7_3_without_its_library_says_how_to_get_it(score, tmp_path, monkeypatch):
    save_version_7_3(tmp_path / "trial.mat", PLAIN)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ArmloopError, match=r"MATLAB v7.3.*pip install h5py"):
        score(tmp_path / "trial.mat")


def test_json_may_have_an_object_for_each_row(score):
    rows = reach_rows('{{"t_ms": {ms}, "hand": {{"x_m": {x}, "y_m": {y}}}, "side": "left"}}')
    assert_is_the_reach(score(rows))
    stamped = '{{"time": "2024-05-01T10:15:{t:06.3f}Z", "x_m": "{x}", "y_m": {y}}}'
    assert_is_the_reach(score(reach_rows(stamped)))
    assert_is_the_reach(score(f"[{','.join(rows.splitlines())}]"))


def lvm(times, names, units, rows, step="0.010000", segments=1):
    lines, text = (
        rows.splitlines(keepends=True),
        (
            "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
            f"X_Columns\t{times}\nTime\t10:00:00.5\n***End_of_Header***\t\n"
        ),
    )
    for part in np.array_split(lines, segments):
        text += (
            f"\t\nChannels\t2\t\nY_Unit_Label\t{units}\t\nX_Dimension\tTime\tTime\t\n"
            "Delta_X\t" + "\t".join(step * bool(unit) for unit in units.split("\t"))
            + f"\t\n***End_of_Header***\t\t\nX_Value\t{names}\tComment\n{''.join(part)}"
        )  # fmt: skip
    return text


@pytest.mark.parametrize("segments", [1, 3])
@pytest.mark.parametrize("change", [("", ""), (".", ","), ("\t", ",")])
@pytest.mark.parametrize(
    ("times", "names", "units", "form"),
    [
        ("One", "Untitled\tUntitled 1", "m\tmm", "{t}\t{x}\t{ym}"),
        ("No", "Untitled\tUntitled 1", "m\tmm", "\t{x}\t{ym}"),
        ("Multi", "Untitled\tX_Value\tUntitled 1", "m\t\tmm", "{t}\t{x}\t{t}\t{ym}"),
    ],
)
def test_labviews_text_states_its_own_layout(score, times, names, units, form, change, segments):
    text = lvm(times, names, units, reach_rows(form), segments=segments).replace(*change)
    text = text.replace("Tab", "Comma") if change[0] == "\t" else text
    assert_is_the_reach(score(text, columns={"x": "Untitled", "y": "untitled 1"}))


def test_a_labview_shake_is_fitted_from_the_terminal(armloop, save):
    made = shake()
    rows = "".join(f"\t{1000 * x}\t{f}\n" for x, f in np.hstack([made.position, made.force]))
    path = save(lvm("No", "Position\tForce", "mm\tNewtons", rows, "0.005000"))
    result = json.loads(armloop("identify", path, "--method", "Coupled", "--json")[1])
    found = [result[key][0][0] for key in ("mass_kg", "damping_Ns_m", "stiffness_N_m")]
    assert found == pytest.approx([2, 15, 400], rel=0.01)
    assert (result["reliable"], result["rate_Hz"]) == (True, 200)
    assert result["columns"]["position"] == {"name": "Position (mm)", "unit": "mm"}


def test_tdms_channels_bring_their_rate_and_units(score, tmp_path):
    wave = {"wf_increment": 0.01, "unit_string": "mm"}
    with TdmsWriter(str(path := tmp_path / "trial.tdms")) as writer:
        for part in np.array_split(1000 * PLACE, 2):
            channels = [ChannelObject("Hand", a, part[:, k], wave) for k, a in enumerate("XY")]
            writer.write_segment([ChannelObject("Notes", "gain", np.arange(3.0)), *channels])
    assert_is_the_reach(score(path))
    path.write_bytes(path.read_bytes()[:-20])
    assert "cut short" in score(path).warnings[-1]


def test_c3d_markers_that_were_not_seen_are_left_out(score, tmp_path):
    writer = c3d.Writer(point_rate=100, point_units="mm")
    for i, (x, y) in enumerate(1000 * PLACE):
        points = [[1, 2, 3, 0, 0], [x, y, 900, 0, 0] if i != 60 else [0, 0, 0, -1, -1]]
        writer.add_frames([(np.array(points, np.float32), np.zeros((0, 0)))])
    writer.set_point_labels(["Elbow", "Wrist"])
    with (path := tmp_path / "trial.c3d").open("wb") as raw, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it has no analogue channels
        writer.write(raw)
    assert_is_the_reach(score(path, columns={"x": "wrist x"}), ["file-row-incomplete"])


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"XDF:\1\2", "XDF"), (b"\x89HDF\r\n\x1a\n", "HDF5"), (b"PAR1\x15\4", "Parquet"),
        (b"\xd0\xcf\x11\xe0\xa1", "xls"), (b"\x1f\x8b\x08", "compressed"), (b"<?xml ", "XML"),
        (b"0       " + b" " * 160 + b"01.02.0310.15.00", "EDF"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"), (b"TDSm\x0e", "TDMS"), (b"\2\x50\1\0", "C3D"),
        (b'{"time": [1, 2', "JSON"),
    ],
)  # fmt: skip
def test_a_format_that_is_unread_or_damaged_is_named(score, start, name):
    with pytest.raises(ArmloopError, match=name):
        score(start + bytes(600))


def test_another_kind_of_spreadsheet_is_named(score, tmp_path):
    with zipfile.ZipFile(tmp_path / "trial.ods", "w") as archive:
        archive.writestr("content.xml", "<office/>")
    with pytest.raises(ArmloopError, match="OpenDocument"):
        score(tmp_path / "trial.ods")


def save_tdms(path, *segments):
    """Each segment is some rows of the reach, with the properties of X and of Y."""
    with TdmsWriter(str(path)) as writer:
        for rows, *properties in segments:
            wave = {"wf_increment": 0.01, "unit_string": "m"}
            writer.write_segment(
                [
                    ChannelObject("Hand", "XY"[k], PLACE[rows[k], k], wave | properties[k])
                    for k in (0, 1)
                ]
            )
    return path


NOON = np.datetime64("2025-01-06T12:00:00.500")
ALL, LATE = slice(None), slice(15, None)


@pytest.mark.parametrize(
    "timing",
    [
        ({"wf_start_offset": 0.0}, {"wf_start_offset": 0.15}),
        ({"wf_start_time": NOON}, {"wf_start_time": NOON + 150}),
        [{"wf_increment": 10.0, "wf_xunit_string": "ms", "wf_start_offset": t} for t in (0, 150.0)],
    ],
)
def test_tdms_channels_that_start_apart_are_brought_together(tmp_path, timing):
    table = read_table(save_tdms(tmp_path / "a.tdms", ((ALL, LATE), *timing)))
    assert table.rate_Hz == pytest.approx(100)
    assert table.columns[1].values[15:] == pytest.approx(PLACE[15:, 1], abs=1e-6)
    assert np.isnan(table.columns[1].values[:15]).all()
    assert [warning.code for warning in table.warnings] == ["file-channel-shifted"]


@pytest.mark.parametrize("resumes", [60, 70])
def test_a_gap_between_tdms_segments_keeps_its_length(score, tmp_path, resumes):
    segments = [
        ((rows, rows), *[{"wf_start_time": NOON + 10 * rows.start}] * 2)
        for rows in (slice(0, 60), slice(resumes, None))
    ]
    scored = score(save_tdms(tmp_path / "a.tdms", *segments))
    assert scored.seconds == pytest.approx(TIME[-1])
    assert_is_the_reach(scored, ["gap-bridged"] if resumes > 60 else [])


@pytest.mark.parametrize("start", ["X0\t{0}\t{0}", "Time\t10:00:0{0}\t10:00:0{0}"])
def test_a_gap_between_lvm_segments_keeps_its_length(score, start):
    rows = reach_rows("\t{x}\t{y}").splitlines(keepends=True)
    text = "LabVIEW Measurement\t\nX_Columns\tNo\n***End_of_Header***\t\n" + "".join(
        f"\t\n{start.format(first / 100)}\nY_Unit_Label\tm\tm\nDelta_X\t0.01\t0.01\n"
        f"***End_of_Header***\nX_Value\tX\tY\tComment\n{''.join(rows[first:end])}"
        for first, end in ((0, 60), (70, None))
    )
    assert score(text).seconds == pytest.approx(TIME[-1])
    assert_is_the_reach(score(text), ["gap-bridged"])


@pytest.mark.parametrize(("times", "form"), [("One", "{ms}\t{x}\t{y}"), ("No", "\t{x}\t{y}")])
def test_lvm_time_is_in_the_unit_that_the_file_states(score, times, form):
    text = lvm(times, "X\tY", "m\tm", reach_rows(form), step="10")
    assert_is_the_reach(score(text.replace("Delta_X", "X_Unit_Label\tms\tms\nDelta_X")))
    with pytest.raises(ArmloopError, match="'Frequency', which is no unit of time"):
        score(text.replace("Time\tTime", "Frequency\tFrequency"))


@pytest.mark.parametrize(("rate", "each"), [(59.94, 10), (59.94, 17), (119.88, 9), (119.88, 15)])
def test_c3d_at_a_video_rate_is_read(tmp_path, rate, each):
    writer = c3d.Writer(point_rate=64, analog_rate=64 * each, point_units="mm")
    for x, y in 1000 * PLACE:
        frame = np.empty((1, 2), object)
        frame[0, 0], frame[0, 1] = np.array([[x, y, 9, 0, 0]], np.float32), np.ones((1, each))
        writer.add_frames(frame)
    writer.set_point_labels(["Wrist"])
    writer.set_analog_labels(["Grip"])
    with (path := tmp_path / "trial.c3d").open("wb") as raw:
        writer.write(raw)
    data = path.read_bytes()
    head = data[: 512 * (struct.unpack_from("<H", data, 16)[0] - 1)]
    patched = head
    for times in (1, each):
        patched = patched.replace(struct.pack("<f", 64 * times), struct.pack("<f", rate * times))
    path.write_bytes(patched + data[len(head) :])
    assert read_table(path).rate_Hz == pytest.approx(rate)
    assert len(read_table(path, sheet="analogue").row_numbers) == each * len(PLACE)


def test_a_hidden_sheet_is_named_and_not_scored(score, tmp_path):
    book = openpyxl.Workbook()
    for sheet, size in ((book.active, 2), (book.create_sheet("Final"), 1)):
        for row in [list(PLAIN), *np.column_stack([TIME, size * PLACE]).tolist()]:
            sheet.append(row)
    book.active = 1
    book["Sheet"].sheet_state, book["Final"].row_dimensions[9].hidden = "hidden", True
    book.save(tmp_path / "a.xlsx")
    assert_is_the_reach(score(tmp_path / "a.xlsx"), ["file-hidden-sheet", "file-hidden-rows"])
