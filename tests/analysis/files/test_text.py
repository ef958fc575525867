import math
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from app.analysis.files.build import Built
from app.analysis.files.choice import ColumnChoice, choose, suggest
from app.analysis.files.read import read_table
from app.errors import ArmloopError
from app.tables import limits

HEADER = "time_s,position_mm,force_N\n"
BODY = "0.000,1.5,-2.25\n0.001,1.75,1250.5\n0.002,2.0,3.0\n"
CLEAN = HEADER + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "semicolons and decimal commas": EUROPEAN,
    "thousands marks": EUROPEAN.replace("1250,5", "1.250,5"),
    "quoted decimal commas": "".join(f'"{r}"\n' for r in EUROPEAN.split()).replace(";", '","'),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "# time (s)  position (mm)  force (N)\n" + BODY.replace(",", "   "),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": ("Müller, séance\n" + CLEAN).encode("cp1252"),
    "full-width brackets": CLEAN.replace("_mm", "（mm）"),
    "comment": CLEAN.replace("0.002", "# paused, 3, 4\n0.002"),
    "capitals": CLEAN.upper(),
    "title": "Trial 3, left arm\nRate,1000,Channels,2\n\n" + CLEAN,
    "title of numbers": "2024,5,1\n" + CLEAN,
    "doubled header": HEADER + CLEAN.replace("0.002", HEADER + "0.002"),
    "units on a second row": "Time,Position,Force\ns,[mm],N\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": HEADER + BODY.replace("\n", ",,\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "text and empty columns": "note,y_m," + HEADER + "".join(f"ok,NaN,{r}\n" for r in BODY.split()),
    "footer": CLEAN + "Mean,1.75,417.1\n",
    "newest first": HEADER + "\n".join(BODY.split()[::-1]),
}


def build_recording(table, choice):
    return Built(table, choice).recording()[0]


def load(path, purpose="fit", columns=(), units=(), **reading):
    table = read_table(path, **reading)
    return build_recording(table, choose(table, purpose, ColumnChoice(dict(columns), dict(units))))


def assert_is_the_clean_table(recording):
    np.testing.assert_allclose(recording.time, [0, 0.001, 0.002])
    np.testing.assert_allclose(recording.position, [[0.0015], [0.00175], [0.002]])
    np.testing.assert_allclose(recording.force, [[-2.25], [1250.5], [3.0]])


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(save, form):
    assert_is_the_clean_table(load(save(SAVED_AS[form])))


def test_a_workbook_is_read_past_its_cover_sheet_with_date_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "none"])
    sheet = book.create_sheet("Trial")
    sheet.append(["Timestamp", "position_mm", "force_N"])
    for row in np.loadtxt(BODY.split(), delimiter=",").tolist():
        sheet.append([datetime(2024, 5, 1, 9) + timedelta(seconds=row[0]), *row[1:]])
    book.save(tmp_path / "trial.xlsx")
    assert_is_the_clean_table(load(tmp_path / "trial.xlsx"))


@pytest.mark.parametrize(
    ("name", "in_si"),
    [
        ("x_mm", 1e-3), ("x (mm)", 1e-3), ("X [CM]", 1e-2), ("x/m", 1), ("posX_in", 0.0254),
        ("x_µm", 1e-6), ("angle (°)", math.pi / 180), ("angle_rad", 1),
    ],
)  # fmt: skip
def test_the_header_gives_the_unit(save, name, in_si):
    recording = load(save(f"time_ms,{name}\n0,1\n10,2\n".encode("cp1252")), "path")
    assert recording.time[1] == pytest.approx(0.01)
    assert recording.position[0, 0] == pytest.approx(in_si)
    assert recording.rotary == name.startswith("angle")


def test_one_unit_serves_every_length_that_states_none(save):
    path = save("t_s,x,y,target_x_mm,target_y\n0,1,1,1,1\n1,2,2,2,2\n")
    recording = load(path, "path", units={"length": "cm", "y": "m"})
    assert [*recording.position[0], *recording.target[0]] == [0.01, 1, 0.001, 0.01]


@pytest.mark.parametrize(
    "stamps",
    [
        ("23:59:59.750", "00:00:00.250"),
        ("11:59:59,75 AM", "12:00:00,25 PM"),
        ("59:59.75", "00:00.25"),
        ("31/12/2024 23:59:59.75", "01/01/2025 00:00:00.25"),
        ("5 Mar 2024 23:59:59.75", "6 Mar 2024 00:00:00.25"),
        ("March 5, 2024 11:59:59.75 AM", "March 5, 2024 12:00:00.25 PM"),
        ("2024-03-31T01:59:59.75+01:00", "2024-03-31T03:00:00.25+02:00"),
    ],
)
def test_clock_times_run_on_across_midnight_noon_and_summer_time(save, stamps):
    path = save("Timestamp;x_m\n{};1\n{};2\n".format(*stamps))
    assert load(path, "path").time.tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("time_s", "time"), "'time'.*--unit time="),
        (CLEAN.replace("position_mm", "position"), "'position'.*--unit position="),
        (CLEAN.replace("position_mm", "position (0.1 mm)"), "--unit position="),
        (CLEAN.replace("position_mm", "position_0.1_mm"), "--unit position="),
        (CLEAN.replace("position_mm", "position_m_s"), "--column position="),
        (CLEAN.replace("position_mm", "angle_deg"), "'angle_deg'.*'force_N'.*--unit"),
        (CLEAN.replace("force_N", "position_mm"), "'column 2: .*'column 3: .*--column position="),
        (CLEAN.replace("force_N", "load_N"), "--column force=.*'load_N'"),
        (CLEAN.replace("1.75", "#REF!"), "Row 3 of column 'position_mm' holds '#REF!'"),
        (CLEAN.replace("0.001", "#DIV/0!"), "Row 3 of column 'time_s' holds '#DIV/0!'"),
        (CLEAN.replace("0.001", "0.005"), "back at row 4 of column 'time_s'"),
        (CLEAN.replace("1.75", "1,75"), "Row 3 .* more cells"),
        ("time_s;x_m;fx_N\n1;1,250;2\n2;1,500;3\n", "Row 2 of column 'x_m'.*--decimal"),
        (CLEAN.replace("0.001", "12:00:00"), "Row 3 of column 'time_s' holds '12:00:00'"),
        (HEADER + "0 s,1,2\n1 s,3,4\n", "Row 2 of column 'time_s' holds '0 s'"),
        (BODY, "--column time=.*'column 1'"),
        (HEADER, "no table"),
        ("", "no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "not a table"),
        (b"PK\3\4 cut short", "damaged"),
    ],
)
def test_a_doubt_is_named_with_what_settles_it(save, content, message):
    with pytest.raises(ArmloopError, match=message):
        load(save(content))


@pytest.mark.parametrize(("mark", "value"), [(",", 1.25), (".", 1250)])
def test_the_decimal_mark_can_be_given(save, mark, value):
    path = save("time_s;x_m;fx_N\n1;1,250;2\n2;1,500;3\n")
    assert load(path, decimal=mark).position[0, 0] == value


def test_columns_without_a_header_are_chosen_by_number(save):
    columns = {"time": "1", "position": "2", "force": "3"}
    units = {"time": "s", "position": "mm", "force": "N"}
    assert_is_the_clean_table(load(save(BODY), "fit", columns, units))


def test_a_chooser_gets_suggestions_where_the_command_would_stop(save):
    reports = []
    path = save("time,mass_position_m,base_position_m,force_N\n0,1,2,3\n1,4,5,6\n")
    table = read_table(path, lambda what, share: reports.append(share))
    assert suggest(table, "fit") == {
        "time": "time",
        "position": None,
        "force": "force_N",
        "ax": None,
    }
    choice = ColumnChoice({"time": "time", "position": "base_position_m"}, {"time": "ms"})
    assert build_recording(table, choice).position.tolist() == [[2], [5]]
    assert reports[-1] == 1


def test_a_file_past_the_limit_is_refused_before_it_is_read(save, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 100_000)
    path = save(HEADER + BODY * 20_000)
    with pytest.raises(ArmloopError, match="limit"):
        read_table(path, lambda what, share: pytest.fail("reading began"))


def test_a_workbook_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 100_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "<row/>" * 100_000)
    with pytest.raises(ArmloopError, match="limit"):
        read_table(tmp_path / "big.xlsx")
