"""Score sheets as clinics keep them. Every patient here is made up."""

from datetime import date, datetime, timedelta

import openpyxl
import pytest

from app.clinic.score_sheet.read import read_scores
from app.errors import ArmloopError
from app.reports.sections import table_trends

DAYS = [date(2024, 2, 5) + timedelta(7 * week) for week in range(10)]
UP = [18 + 3 * week + (-1) ** week for week in range(10)]
DOWN = UP[::-1]
RISE, FALL = ([(day.toordinal(), v) for day, v in zip(DAYS, s, strict=True)] for s in (UP, DOWN))


def rows(*columns):
    """A column that is no list is the same in every row."""
    return [[c[k] if isinstance(c, list) else c for c in columns] for k in range(len(DAYS))]


@pytest.fixture
def read(tmp_path):
    def saved(*table, separator=",", **options):
        lines = (separator.join(map(str, row)) if isinstance(row, list) else row for row in table)
        (path := tmp_path / "scores.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return read_scores(path, **options)

    return saved


@pytest.fixture
def read_book(tmp_path):
    def saved(change=lambda book: None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, table in sheets.items():
            sheet = book.create_sheet(title)
            for row in table:
                sheet.append(row)
        change(book)
        book.save(tmp_path / "scores.xlsx")
        return read_scores(tmp_path / "scores.xlsx")

    return saved


def points(sheet):
    return {series.name: series.points for series in sheet.series}


def says(sheet, *words):
    return any(all(word in warning for word in words) for warning in sheet.warnings)


@pytest.mark.parametrize(
    ("heading", "first", "second", "names"),
    [
        ("record_id", 101, 102, ["101, fma", "102, fma"]),
        ("Paziente", "Prova", "Esempio", ["Prova, fma", "Esempio, fma"]),
        ("Side", "L", "right", ["left, fma", "right, fma"]),
        ("Scale", "ARAT", "BBT", ["ARAT", "BBT"]),
        ("who", "A", "B", None),
        ("condition", 1, 2, ["condition 1, fma", "condition 2, fma"]),
    ],
)
@pytest.mark.parametrize("label_first", [True, False])
def test_each_patient_arm_and_scale_is_judged_apart(
    read, heading, first, second, names, label_first
):
    table = [[heading, "date", "fma"], *rows(first, DAYS, UP), *rows(second, DAYS, DOWN)]
    sheet = read(*(row if label_first else [row[1], row[0], row[2]] for row in table))
    assert [series.points for series in sheet.series] == [RISE, FALL]
    assert names in (None, list(points(sheet)))


def test_a_redcap_export_with_repeating_forms(read):
    header = (
        "study_no,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance,dob,age,"
        "affected_side,fma_date,fma_total,fma_complete,arat_date,arat_total,arat_complete"
    )
    table = []
    for patient, scores in ((1, UP), (2, DOWN)):
        visit, count = (patient, "therapy_arm_1"), list(range(1, 11))
        table.append([patient, "enrolment_arm_1", "", "", "1950-01-13", 74, patient, *[""] * 6])
        table += rows(*visit, "fma", count, "", "", "", DAYS, scores, 2, "", "", "")
        table += rows(*visit, "arat", count, *[""] * 6, DAYS, scores[::-1], 2)
    sheet = read(header, *table)
    assert [(s.subject.patient, s.column, s.points) for s in sheet.series] == [
        ("1", "fma_total", RISE),
        ("1", "arat_total", FALL),
        ("2", "fma_total", FALL),
        ("2", "arat_total", RISE),
    ]
    assert says(sheet, "fma_complete", "age")
    assert not says(sheet, "no date")


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("day", [7 * week for week in range(10)]),
        ("assessment_week", list(range(10))),
        ("Weeks since stroke", list(range(10))),
        ("redcap_event_name", ["baseline_arm_1", *(f"week_{k}_arm_1" for k in range(1, 10))]),
    ],
)
def test_days_may_be_counted(read, heading, times):
    wild = [*UP[:4], 2, *UP[5:]]
    sheet = read(["record_id", heading, "fma"], *rows(1, times, wild), *rows(2, times, DOWN))
    first, second = map(table_trends.as_json, sheet.series)
    assert [first["slope_per_week"], second["slope_per_week"]] == pytest.approx([3, -3], abs=0.2)
    assert (first["patient"], first["wild_days"]) == ("1", ["day 28"])
    assert table_trends.section(sheet).table[2][3] == "lower, established"


def test_visits_may_run_across_the_page(read):
    sheet = read(["Scale", *DAYS], ["fma", *UP], ["pain", *DOWN])
    assert points(sheet) == {"fma": RISE, "pain": FALL}


def test_tables_may_stand_beneath_each_other(read):
    sheet = read("Ann", "date,fma", *rows(DAYS, UP), "", "Bea", "date,fma", *rows(DAYS, DOWN))
    assert points(sheet) == {"Ann, fma": RISE, "Bea, fma": FALL}
    under_one_header = read("date,fma", "Ann", *rows(DAYS, UP), "Bea", *rows(DAYS, DOWN))
    assert points(under_one_header) == points(sheet)


def test_an_id_in_a_patients_first_row_holds_for_the_rest(read):
    table = [
        row
        for name, scores in (("A", UP), ("B", DOWN))
        for row in rows([name, *[""] * 9], DAYS, scores)
    ]
    sheet = read("ID,date,fma", *table)
    assert (points(sheet), says(sheet, "one above")) == ({"A, fma": RISE, "B, fma": FALL}, True)


def test_a_record_number_is_no_date(read):
    numbered = rows(list(range(45301, 45311)), DAYS, UP)
    sheet = read("record,visit date,fma", *numbered)
    assert (points(sheet), says(sheet, "'record'")) == ({"fma": RISE}, True)
    with pytest.raises(ArmloopError, match="'patient_id' names another patient in every row"):
        read("patient_id,visit date,fma", *numbered)


@pytest.mark.parametrize("second", ["Admission,15,40", ",points,s", "dd/mm/yyyy,(0-66),(0-57)"])
def test_a_row_under_the_header_does_not_replace_the_names(read, second):
    sheet = read("Printed,2024-06-01", "date,fma,arat", second, *rows(DAYS, UP, DOWN))
    assert (points(sheet), says(sheet, "no date", "3")) == ({"fma": RISE, "arat": FALL}, True)


@pytest.mark.parametrize("header", [("date,grip,", ",Left,Right"), (",grip,", "date,Left,Right")])
def test_left_and_right_keep_the_heading_above_them(read, header):
    assert points(read(*header, *rows(DAYS, UP, DOWN))) == {"grip Left": RISE, "grip Right": FALL}


def test_scores_are_read_as_they_are_written(read):
    grades, timed = ["3", "2", "1+", *["1"] * 7], ["NT", ">120", *(f"{v} s" for v in UP[2:])]
    sheet = read("date,mas,arat,pegs", *rows(DAYS, grades, [f"{v}/57" for v in UP], timed))
    assert [value for _, value in points(sheet)["mas"][:4]] == [3, 2, 1.5, 1]
    assert (points(sheet)["arat"], points(sheet)["pegs"]) == (RISE, RISE[2:])
    assert says(sheet, "pegs", "NT", "2, 3")


@pytest.mark.parametrize("code", [-99, -9, 99, 999, 8888])
def test_a_code_for_a_missing_score_is_left_out_and_named(read, code):
    sheet = read("date,fma", *rows(DAYS, [code if k % 3 == 1 else v for k, v in enumerate(UP)]))
    assert points(sheet)["fma"] == [point for k, point in enumerate(RISE) if k % 3 != 1]
    assert says(sheet, str(code), "3, 6, 9")


def test_99_among_scores_of_its_size_is_a_score(read):
    sheet = read("date,barthel", *rows(DAYS, [55, 60, 70, 77, 80, 88, 95, 99, 99, 100]))
    assert (len(points(sheet)["barthel"]), sheet.warnings) == (10, [])


@pytest.mark.parametrize("mark", ".,")
def test_thousands_beside_hundreds_are_thousands(read, mark):
    steps = [f"{35 * v:,}".replace(",", mark) for v in UP]
    sheet = read("data;passi", *rows(DAYS, steps), separator=";")
    assert points(sheet)["passi"] == [(day, 35 * v) for day, v in RISE]
    assert says(sheet, "--decimal")


def test_an_ambiguous_comma_costs_only_its_column(read):
    table = ["date;fma;steps", *rows(DAYS, UP, [f"1,{v}5" for v in UP])]
    sheet = read(*table, separator=";")
    assert (list(points(sheet)), says(sheet, "steps", "--decimal")) == (["fma"], True)
    assert points(read(*table, separator=";", decimal="."))["steps"][0][1] == 1195


@pytest.mark.parametrize(("place", "year"), [(4, 2204), (4, 2023), (9, 2204), (0, 2014)])
def test_a_slip_in_a_year_is_left_out_and_named(read, place, year):
    days = [day.replace(year) if k == place else day for k, day in enumerate(DAYS)]
    sheet = read("date,fma", *rows(days, UP))
    assert points(sheet)["fma"] == RISE[:place] + RISE[place + 1 :]
    assert says(sheet, "left out", str(place + 2))


def test_two_scores_of_one_day_are_named(read):
    assert says(read("date,fma", *rows(DAYS, UP), [DAYS[-1], 40]), "mean", "11, 12")


def test_a_workbook_is_read_as_it_is_seen(read_book):
    def hide(book):
        book["Draft"].sheet_state, book.active = "hidden", 1
        book["Right"].row_dimensions[3].hidden = True

    rising, falling = ([[], [None, "date", "fma"], *rows(None, DAYS, s)] for s in (UP, DOWN))
    sheet = read_book(hide, Draft=falling, Left=rising, Right=falling)
    assert points(sheet) == {"Left, fma": RISE, "Right, fma": FALL[1:]}
    assert (says(sheet, "hidden", "Draft"), says(sheet, "'Right'", "hidden", "3")) == (True, True)


def test_dates_that_a_spreadsheet_half_converted_are_swapped_back(read_book):
    days = [datetime(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}" for d in DAYS]
    sheet = read_book(Scores=[["date", "fma"], *rows(days, UP)])
    assert (points(sheet), says(sheet, "swapped back")) == ({"fma": RISE}, True)
