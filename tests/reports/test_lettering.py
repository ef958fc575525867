"""Names in other scripts. tests/ui/test_other_scripts.py compares their shapes with Qt's."""

import shutil
from contextlib import closing
from dataclasses import replace
from datetime import date

import pypdfium2
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from app.clinic.goals import Goal
from app.clinic.letterhead import Letterhead
from app.clinic.patient import Scale, Score
from app.reports import fonts as report_fonts
from app.reports.chart import Section
from app.reports.fonts import installed_fonts
from app.reports.letter import progress_pdf
from app.reports.pdf import session_pdf
from app.reports.pdf_document import Document
from app.reports.printable import printable
from app.services import doctor
from app.services.exports import Export
from app.services.records import records_in
from tests.reports.test_pdf import check_layout, named, pages
from tests.rigs import fonts, sample

WORDS = ["示例患者", "みほんの患者", "예시 환자", "مِثَال السلام", "דֻּגְמָה", "क्षत्रिय किरण", "ตัวอย่างน้ำ"]
AS_SEARCHED = [*WORDS[:3], "مثال السلام", "דגמה", *WORDS[5:]]  # nobody types the vowel marks


@pytest.fixture(autouse=True)
def folders(monkeypatch):
    return fonts.usual(monkeypatch)


def times_found(pdf, words):
    """On each page, by the search of PDFium, which is also Chrome's and Edge's."""
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        searches = [page.get_textpage().search(words) for page in document]
        return [len([*iter(search.get_next, None)]) for search in searches]


def printed(text="", footer=""):
    document = Document("", footer, Letterhead("."), False)
    document.text(text)
    return document.finish()[0]


def lines_seen(pdf):
    """The letters of each line of page 1, from the left."""
    lines = {}
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        text = document[0].get_textpage()
        for index in range(text.count_chars()):
            letter, (left, bottom, _, _) = text.get_text_range(index, 1), text.get_charbox(index)
            if letter.isalnum() or letter in "，。":
                y = next((y for y in lines if abs(y - bottom) < 6), bottom)
                lines.setdefault(y, []).append((left, letter))
    return ["".join(letter for _, letter in sorted(line)) for line in lines.values()]


def test_every_script_prints_everywhere_and_can_be_searched(record):
    name, clinic, muscles = "مثال السلام", "示例医院 उदाहरण", ["肱二头肌和肱三头肌", "العضلة"]
    grades = [Score(date(2025, 3, d), Scale.TARDIEU, "3", m) for d in (3, 17) for m in muscles]
    record = named(record, name=name, goals=tuple(map(Goal, WORDS[:6])))
    record = replace(record, letterhead=Letterhead(clinic), scores=grades)
    pdf, warnings = progress_pdf(record, comment=WORDS[6])
    assert warnings == []
    check_layout(pdf)
    assert [word for word in AS_SEARCHED if not times_found(pdf, word)[0]] == []
    assert all(times_found(pdf, clinic))
    assert all(times_found(pdf, name))
    assert sum(times_found(pdf, muscles[0])) == 5  # two tables, the chart's legend and two days
    assert len(pdf) < 150_000


@pytest.mark.parametrize(
    ("text", "from_the_left"),
    [
        ("a אבג 12 דה b", "aהד12גבאb"),
        ("אב (cd) 34", "34cdבא"),
        ("Pain, אב, 0 to 10", "Painבא0to10"),
        ("Said אב, 3 גד", "Saidדג3בא"),
    ],
)
def test_words_and_figures_stand_in_their_order(text, from_the_left):
    assert lines_seen(printed(text))[0] == from_the_left


def test_the_parts_of_the_footer_run_from_left_to_right():
    assert lines_seen(printed(footer="2025 · 42 · אב · גד 7"))[0].startswith("202542בא7דג")


def test_lines_break_where_each_script_allows():
    chinese = lines_seen(printed("一二，" * 70))[:-1]
    assert len(chinese) > 3
    assert not any(line.startswith("，") for line in chinese)
    thai = lines_seen(printed("ยกแขน" * 70))[:-1]
    assert len(thai) > 3
    assert all(line.startswith(("ยก", "แขน")) for line in thai)


def test_joiners_and_the_forms_of_names_are_kept():
    for text in ("می\u200cخواهم", "\ufa19田"):
        assert printable(text) == text
    assert printable("a\u200cb\u202e") == "ab"


def test_the_longest_texts_keep_within_the_page_and_notes_go_over_it(cases):
    record, session = cases["empty"]
    record = replace(named(record, name="مثال " * 40), letterhead=Letterhead("示例医院" * 30))
    notes = "".join(f"第{n}次训练，手臂活动良好。" for n in range(300)) + "\nمثال " * 3
    pdf, _ = session_pdf(record, replace(session, notes=notes, therapist="例" * 500))
    check_layout(pdf)
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        bodies = [page.get_textpage().get_text_bounded(0, 45, 600, 780) for page in document]
    assert notes.split()[0] in "".join("".join(bodies).split())
    assert "…" in pages(pdf)[0].partition("Simulated")[0]


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text(st.characters(max_codepoint=0x1FFFF), max_size=8))
@example("a\u0e48 א\u094d 例\u064e")  # each accent is of another script than its letter
@example("👩\u200d⚕\ufe0f \ud800 \ufeff \ue000")
def test_no_text_holds_up_a_report(text):
    document = Document(text, text, Letterhead(text), False)
    document.facts({"Name": text})
    document.section(Section(text, text, table=[["A", "B"], [text, text]]))
    assert "Name" in pages(document.finish()[0])[0]


def test_a_broken_font_is_passed_over_and_a_new_one_is_found(folders, tmp_path, monkeypatch):
    fonts.only(monkeypatch, tmp_path)
    source = next(folders[2].glob("*.ttf"))
    (tmp_path / "empty.ttf").touch()
    (tmp_path / "cut.ttc").write_bytes(source.read_bytes()[:300])
    unlicensed = bytearray(source.read_bytes())
    entry = unlicensed.index(b"OS/2")  # in the table of contents
    rights = int.from_bytes(unlicensed[entry + 8 : entry + 12]) + 8
    unlicensed[rights : rights + 2] = b"\0\2"  # It may not be embedded.
    (tmp_path / "unlicensed.ttf").write_bytes(unlicensed)
    assert "Devanagari" in report_fonts.scripts_without_a_font()
    assert "fonts-lohit-deva" in report_fonts.missing_packages()
    (tmp_path / "unlicensed.ttf").unlink()
    shutil.copy(source, tmp_path / "GOOD.TTF")
    assert "Devanagari" not in report_fonts.scripts_without_a_font()
    assert "Hebrew, Thai. Install" in doctor.CHECKS["Fonts"]()


def test_the_terminal_says_what_to_install_before_it_saves(
    armloop, data_dir, tmp_path, monkeypatch, capsys
):
    with records_in(sample.install(data_dir)) as records:
        records.patients.update(replace(records.patients.get("EX-1"), name="例 مثال"))
    fonts.only(monkeypatch)
    before, save = [], Export.save
    monkeypatch.setattr(Export, "save", lambda *a: (before.append(capsys.readouterr()), save(*a)))
    assert armloop("export", "--progress", "EX-1", "--output", tmp_path / "a.pdf")[0] == 0
    assert "has 例 م ث" in before[0].err
    assert "apt-get install fonts-noto-cjk fonts-noto-core`" in before[0].err
    first_page = pages((tmp_path / "a.pdf").read_bytes())[0]
    assert "font lacks" in first_page
    assert "☐ ☐☐☐☐" in first_page


def test_the_computers_own_fonts_are_found(monkeypatch):
    monkeypatch.setattr(report_fonts, "installed_fonts", installed_fonts)
    assert report_fonts.scripts_without_a_font() == []


def test_a_latin_report_reads_none_of_the_computers_fonts(monkeypatch):
    monkeypatch.delattr(report_fonts, "installed_fonts")
    assert Document("Łódź", "Ä · б", Letterhead("Ω"), True).finish()[1] == []
