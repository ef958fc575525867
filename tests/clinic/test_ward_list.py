"""Ward lists as people and other systems save them. Every patient here is made up."""

import json
from datetime import date, datetime

import openpyxl
import pytest
from fhir.resources.R4B.bundle import Bundle

from app.clinic.patient import Patient, Side
from app.clinic.ward_list.matching import against
from app.clinic.ward_list.read import read_ward_list
from app.errors import ArmloopError

TWO = [
    Patient("007", "Niccolò Esempio", date(1951, 12, 25), Side.LEFT),
    Patient("12", "Anna Prova", date(1948, 4, 3), Side.RIGHT),
]


@pytest.fixture
def read(tmp_path):
    def listed(content, known=(), **options):
        file = tmp_path / "list"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return against(read_ward_list(file, **options), known)

    return listed


def reasons(listed):
    return {entry.number: entry.remark for entry in listed.skipped}


@pytest.mark.parametrize(
    "text",
    [
        "ID,Name,Date of birth,Side\n007,Niccolò Esempio,1951-12-25,left\n12,Anna Prova,19480403,R",
        "Reparto 3, elenco\r\n\r\nN.;Cod. paziente;Cognome;Nome;Nato/a il;Lato (dx/sx)\r\n"
        "1;007;Esempio;Niccolò;25/12/1951;SX\r\n;;;;;\r\n2;12;Prova;Anna;03/04/1948;destra\r\n",
        'sep=|\nMRN|First|Last|D.O.B.|Lesion side|Weak side\n="007"|Niccolò|Esempio|12/25/51|R|L\n'
        "12.0|Anna|Prova|4/3/48 0:00|L|Right arm\n",
        "Paziente\tID\tData di nascita\tEmiparesi\r Niccolò  Esempio\t'007\t25 dic 1951\tsin.\r"
        "ID\tPaziente\tLato\tDOB\r12\tAnna Prova\tD\t17626\r",
        "Patient #  Patient name     Born         Arm\n---------  ---\n"
        "007        Niccolò Esempio  25.12.1951   L\n12         Anna Prova       3 Apr 1948   R\n",
    ],
    ids=["plain", "Italian", "American", "headings again", "lined up"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_same_list_in_any_layout_and_encoding(text, encoding, read):
    listed = read(text.encode(encoding))
    assert (listed.added, listed.skipped) == (TWO, [])


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Łukasz Przykład", "Zofia Wzór"], "cp1250"),
        (["Niccolò Esempio"], "cp850"),
        (["Niccolò Esempio", "Zoë Müller"], "mac_roman"),
        (["Jiří Příklad"], "cp1250"),
        (["Işıl Örnek", "Çağrı Deneme"], "cp1254"),
        (["Søren Prøve", "José Müller", "Sean O’Example", "ÉLODIE EXEMPLE"], "cp1252"),
        (["Иван Примеров", "Мария Образцова"], "cp1251"),
        (["Νίκος Παράδειγμα", "Μαρία Δοκιμή"], "cp1253"),
        (["محمد مثال", "فاطمة تجربة"], "cp1256"),
        (["王小明", "李示例", "张三"], "gbk"),
        (["山田 太郎", "見本 はなこ"], "cp932"),
        (["홍길동", "김예시"], "cp949"),
    ],
)
def test_names_in_an_old_code_page_are_read_with_a_warning(names, encoding, read):
    text = "ID;Name\n" + "".join(f"{n};{name}\n" for n, name in enumerate(names, 1))
    listed = read(text.replace("\n", "\r" if "mac" in encoding else "\r\n").encode(encoding))
    assert [one.name for one in listed.added] == names
    assert bool(listed.warnings) == (encoding != "cp1252")


def test_the_parts_of_a_name_are_joined_in_its_own_order(read):
    listed = read("ID,Surname,Name,Middle name\n1,王,小明,\n2,Na,Anna,-\n3,Prova,Bea,Maria\n")
    assert [one.name for one in listed.added] == ["王小明", "Anna Na", "Bea Maria Prova"]


def test_a_workbook_is_read_as_it_is_seen(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["How to fill this in"])
    rows = {
        "A": [[7, "Niccolò Esempio", datetime(1951, 12, 25), "L"], [1.234567890123457e17, "Long"]],
        "B": [[12.0, "Anna Prova", 17626, "R"]],
        "Discharged": [[99, "Hidden Example"]],
    }
    for title, own in rows.items():
        sheet = book.create_sheet(title)
        for row in (["Ward list"], [], ["ID", "Name", "DOB", "Side"], *own):
            sheet.append([None, *row])
    book["A"]["B4"].number_format, book["Discharged"].sheet_state = "000", "hidden"
    book.save(tmp_path / "a.xlsx")
    listed = read((tmp_path / "a.xlsx").read_bytes())
    assert listed.added == TWO
    assert [(one.place, "rounded" in one.remark) for one in listed.skipped] == [("A, row 5", True)]


@pytest.mark.parametrize(
    ("heading", "others", "given", "month"),
    [
        ("Born", [], None, None),
        ("Born", ["1950-12-25", "25 Dec 1950", "05/05/1950", "31/02/1950"], None, None),
        ("Born", ["25/12/1950", "12/25/1950"], None, None),
        ("Born", ["25/12/1950"], False, 4),
        ("Born", ["12/25/1950"], None, 3),
        ("Born", [], True, 4),
        ("Born", [], False, 3),
        ("Born (mm/dd/yyyy)", [], None, 3),
        ("Nato il gg/mm/aaaa", [], None, 4),
    ],
)
def test_the_order_of_day_and_month_is_settled_or_left_open(heading, others, given, month, read):
    rows = "".join(f"{n},Example,{day}\n" for n, day in enumerate(["03/04/1951", *others], 1))
    listed = read(f"ID,Name,{heading}\n{rows}", day_first=given)
    first = listed.entries[0].patient
    assert (first and first.born.month, listed.order_open) == (month, not month)


def test_each_row_that_is_skipped_is_named_with_its_reason(read):
    rows = {
        ",No Id,,": "no ID",
        "2,,,": "no name",
        "3,Example,1951-02-30,": "no such day",
        "4,Example,2999-01-01,": "future",
        f"5,Example,01/01/{date.today():%y},": "two centuries",
        "6,Example,soon,": "not a date",
        "7,Example,,left hemisphere": "neither left nor right",
        "8,Example, Anna,1951-01-01,L": "slipped",
        "9,?ukasz,,": "lost",
        "1.23457E+11,Example,,": "rounded",
        "Printed by,The Ward,,": "not look like a patient",
        "p1,EXAMPLE first,,": "Row 2 has the same patient.",
        "P1,First Example,,R": "other side",
        "P1,Another,,": "Row 2 has the same ID with another name",
    }
    good = ['P1,"First Example,,L', "P2,Second Example,n/a,bilateral"]
    listed = read("\n".join(["ID,Name,Born,Side", *good, *rows]))
    assert [(one.id, one.affected_side) for one in listed.added] == [("P1", "left"), ("P2", None)]
    assert "Both sides" in listed.entries[1].remark
    assert [*reasons(listed)] == [*range(4, 4 + len(rows))]
    for found, expected in zip(reasons(listed).values(), rows.values(), strict=True):
        assert expected in found


def test_those_who_are_here_are_told_from_others_with_their_id(read):
    rows = [
        '7,"ESEMPIO, Niccolo",,', "12,Anna Prova,1948-04-04,", "12,Bea Prova,,", "12,Anna Prova,,L",
        "012,Carla Prova,,", "13,Anna Prova,1948-04-03,",
    ]  # fmt: skip
    listed = read("\n".join(["ID,Name,Born,Side", *rows]), TWO)
    anna = "Anna Prova, born 1948-04-03"
    taken = f"The ID is taken by someone with another name or date of birth: {anna}."
    assert [entry.remark for entry in listed.entries] == [
        "Already here as 007.", taken, taken,
        "Already here as 12, with the other side. Nothing is changed.",
        f"Check the ID: 12 is that of {anna}.",
        "Check the ID: 12 has the same name and date of birth.",
    ]  # fmt: skip
    assert [one.id for one in listed.added] == ["012", "13"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"1,Example,1951-12-25\n", "no headings"),
        (b"Bed;Name\n1;Example\n", "rename one to ID"),
        (b"\xd0\xcf\x11\xe0....", "old Excel"),
        (b"PK\x03\x04....", "damaged"),
        (b'<?xml version="1.0"?><Bundle/>', "FHIR in JSON"),
        (b'{"resourceType": "Bundle", "entry": [', "cut short"),
        (b'{"resourceType": "Bundle", "entry": [3, {"resource": null}]}', "no FHIR Patient"),
        (bytes(range(256)) * 9, "no headings"),
    ],
)
def test_what_is_no_list_is_refused_with_its_cause(content, cause, read):
    with pytest.raises(ArmloopError, match=cause):
        read(content)


def test_a_bundles_ids_are_chosen_by_the_clinics_system(read):
    ours, national = "https://hospital.example/mrn", "urn:oid:2.999.1"
    record = {"type": {"coding": [{"code": "MR"}]}}
    names = [{"use": "maiden", "family": "Old"}, {"use": "official", "family": "B", "given": ["A"]}]

    def patient(*identifiers, **more):
        own = [{"system": system, "value": value, **dict(*r)} for system, value, *r in identifiers]
        return {"resourceType": "Patient", "identifier": own, "name": names, **more}

    patients = [
        patient((national, "N1"), (ours, "01"), birthDate="1951-03-04"),
        patient((national, "N2"), (ours, "02", record), birthDate="1951"),
        patient((national, "N3")),
        patient((ours, "old", {"use": "old"}), (ours, "04")),
        patient((ours, "05"), deceasedBoolean=True),
        patient((ours, "06"), active=False),
    ]
    entries = [{"resource": one} for one in (*patients, {"resourceType": "Practitioner"})]
    Bundle.model_validate(bundle := {"resourceType": "Bundle", "type": "batch", "entry": entries})
    chosen, unset = read(json.dumps(bundle), system=ours), read(json.dumps(bundle))
    first = Patient("01", "A B", date(1951, 3, 4))
    assert chosen.added == [first, Patient("02", "A B"), Patient("04", "A B")]
    assert national in reasons(chosen)[3]
    assert [one.id for one in unset.added] == ["02", "N3", "04"]
    assert ours in reasons(unset)[1]
    assert read("\n".join(map(json.dumps, patients)), system=ours).entries == chosen.entries


@pytest.fixture
def read_book(read, tmp_path):
    def listed(rows, change=lambda sheet: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(tmp_path / "a.xlsx")
        return read((tmp_path / "a.xlsx").read_bytes())

    return listed


@pytest.mark.parametrize(
    ("header", "side"),
    [
        ("Patient,,Lesion,,Paresis\nID,Name,Side,Type,Side", "right"),
        (",,Stroke,,Weakness\nID,Name,Side,Type,Side", "right"),
        ("ID,Name,Lesion,,Paresis\n,,Side,Type,Side", "right"),
        ("ID,Name,Side,,\n,,Lesion,Type,Paresis", "right"),
        (",,Lesione,,\nID,Name,Lato,Tipo,Mano", None),
        ("ID,Name,Side,Type,Side", None),
        ("ID,Name,Side,Type,Side.1", None),
    ],
)
def test_the_side_of_the_lesion_is_never_taken_for_the_arm(header, side, read):
    listed = read(f"{header}\nP1,Example,L,ischaemic,R\n")
    assert [(patient.id, patient.affected_side) for patient in listed.added] == [("P1", side)]
    assert listed.warnings
    assert not listed.skipped


def test_merged_headings_reach_as_far_as_they_are_merged(read_book):
    def merge(sheet):
        for cells in ("A1:A2", "B1:B2", "C1:D1"):
            sheet.merge_cells(cells)

    rows = [
        ["ID", "Name", "Lesion"],
        [None, None, "Side", "Type", "Side"],
        [1, "Example", "L", "", "R"],
    ]
    assert read_book(rows, merge).added == [Patient("1", "Example", affected_side=Side.RIGHT)]


def test_a_heading_that_comes_twice_is_kept_or_named(read):
    listed = read("record_id,Name,Precautions,Precautions,Name\n1,Example,Falls,Shoulder,Other\n")
    assert (listed.added[0].id, listed.added[0].precautions) == ("1", "Falls; Shoulder")
    assert listed.warnings == ["These columns are not read: Name (5)."]


def test_what_a_spreadsheet_spoilt_or_hides_is_named(read_book):
    def filtered(sheet):
        sheet.row_dimensions[5].hidden = True

    rows = [
        ["study_id", "Name", "Born"],
        ["P1", "Text", "25/12/1951"],
        ["P2", "Swapped", datetime(1948, 4, 3)],
        [datetime(2024, 7, 1), "Spoilt"],
        ["P4", "Filtered"],
    ]
    listed = read_book(rows, filtered)
    assert [(p.id, p.born) for p in listed.added] == [("P1", date(1951, 12, 25)), ("P2", None)]
    assert "1948-04-03 or 1948-03-04" in listed.entries[1].remark
    assert "made a date of this ID" in reasons(listed)[4]
    assert "filtered out, and not read: 5." in listed.warnings[0]


def test_a_bare_day_count_follows_the_workbooks_own_calendar(read_book):
    def on_a_mac(sheet):
        sheet.parent.epoch = datetime(1904, 1, 1)

    count = (date(1951, 12, 25) - date(1904, 1, 1)).days
    listed = read_book([["ID", "Name", "Born"], [1, "Example", count]], on_a_mac)
    assert listed.added[0].born == date(1951, 12, 25)


@pytest.mark.parametrize(
    ("text", "born"),
    [
        ("1950-06-30T22:00:00Z", date(1950, 7, 1)),
        *((text, None) for text in ("01/01/1900", "1899-12-30", "0000-00-00", "9999-12-31")),
        *((text, None) for text in ("1939", "03/1939", "00/00/1939", "1939-03")),
    ],
)
def test_a_birth_that_is_no_plain_day_gets_a_remark(text, born, read):
    (entry,) = read(f"ID,Name,Born\n1,Example,{text}\n").entries
    assert (entry.patient.born, text in entry.remark) == (born, True)


def fhir(*resources, **more):
    usual = {"resourceType": "Patient", "identifier": [{"value": "1"}], "name": [{"text": "A B"}]}
    entries = [{"resource": usual | resource} for resource in resources]
    return json.dumps({"resourceType": "Bundle", "entry": entries, **more})


ENDED = {"period": {"end": "2020-05"}}


@pytest.mark.parametrize(
    ("resource", "expected"),
    [
        (
            {"identifier": [{"value": "9", **ENDED}, {"value": "1", "period": {"end": "2999"}}]},
            "A B",
        ),
        ({"name": [{"use": "official", "text": "Old", **ENDED}, {"text": "A New"}]}, "A New"),
        ({"name": [{"text": "A C", "given": ["A"], "family": "Prova"}]}, "A C Prova"),
        ({"name": [{"text": "Prova", "given": ["A"], "family": "Prova"}]}, "A Prova"),
    ],
)
def test_a_bundle_gives_the_present_id_and_the_whole_name(resource, expected, read):
    assert read(fhir(resource)).added == [Patient("1", expected)]


@pytest.mark.parametrize(
    ("resources", "cause"),
    [
        ([{"modifierExtension": [{"url": "urn:example:test-patient"}]}], "modifierExtension"),
        ([{"resourceType": "Patinet"}], "Patinet"),
        ([{"identifier": [{"value": "1", **ENDED}]}], "no longer valid"),
        ([{}, {"deceasedBoolean": True}], "has died"),
        (
            [
                {"id": "a", "meta": {"versionId": "9"}},
                {"id": "a", "meta": {"versionId": "10"}, "active": False},
            ],
            "newer version",
        ),
    ],
)
def test_a_bundles_doubtful_patient_is_skipped_with_the_cause(resources, cause, read):
    listed = read(fhir(*resources))
    assert (listed.added, cause in reasons(listed)[1]) == ([], True)


@pytest.mark.parametrize("more", [{"total": 31}, {"link": [{"relation": "next", "url": "urn:x"}]}])
def test_one_page_of_a_bundle_says_so(more, read):
    listed = read(fhir({}, **more))
    assert (len(listed.added), "one page" in listed.warnings[0]) == (1, True)


def test_patients_that_a_sort_put_above_the_headings_are_named(read):
    listed = read("A1,First\nID,Name\nP2,Second\n")
    assert listed.warnings == ["These rows stand above the headings, and are not read: 1."]
