"""A report's letters against Qt's drawing of them, and the warning where no font has them."""

from contextlib import closing

import numpy as np
import pypdfium2
import pytest
import typst
from PIL import Image, ImageFilter
from PySide6.QtGui import QFont, QImage, QPainter

from app.reports.fonts import TEMPLATES, fonts_for, lacking_font
from app.services.exports import Export
from tests.rigs import fonts

SIZE, WIDTH, HEIGHT = 100, 1000, 300


def ink(picture):
    dark = picture.convert("L").point(lambda grey: 255 * (grey < 128))
    return dark.crop(dark.getbbox())


def in_a_report(text):
    page = f"""
        #import "lettering.typ": *
        #set page(width: {WIDTH}pt, height: {HEIGHT}pt, margin: 50pt)
        #set text(font: families, size: {SIZE}pt)
        #plain(sys.inputs.text)
    """
    pdf = typst.compile(
        page.encode(), root=TEMPLATES, font_paths=fonts_for(text)[0], sys_inputs={"text": text}
    )
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        return ink(document[0].render().to_pil())


def by_qt(text, family):
    image, font = QImage(WIDTH, HEIGHT, QImage.Format.Format_Grayscale8), QFont(family)
    image.fill("white")
    font.setPixelSize(SIZE)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    with QPainter(image) as painter:
        painter.setFont(font)
        painter.drawText(50, 200, text)
    return ink(Image.frombytes("L", (WIDTH, HEIGHT), bytes(image.constBits())))


def astray(one, other):
    """The share of either's ink that is over two pixels from the other's."""
    pair = [picture.crop((0, 0, WIDTH, HEIGHT)) for picture in (one, other)]
    near = [np.array(picture.filter(ImageFilter.MaxFilter(5))) for picture in pair]
    return max(np.mean(near[1 - n][np.array(pair[n]) > 0] == 0) for n in (0, 1))


@pytest.mark.parametrize(
    ("text", "family", "wrong"),
    [
        ("مُحَمَّدالسلام", "DejaVu Sans", "\u200c".join("محمدالسلام")),
        ("דֻּגְמָה", "DejaVu Sans", "המגד"),
        ("क्षत्रियकिरण", "Lohit Devanagari", "क्\u200cषत्\u200cरियकिरण"),
        ("ผู้ป่วยที่น้ำ", "Loma", "ผปวยทนา"),
        ("示例みほん예시", "WenQuanYi Micro Hei", "例示みほん예시"),
    ],
    ids=["Arabic", "Hebrew", "Devanagari", "Thai", "East Asian"],
)
def test_a_report_draws_a_word_as_qt_does(text, family, wrong, qapp, monkeypatch):
    fonts.usual(monkeypatch)
    printed = in_a_report(text)
    assert astray(printed, by_qt(text, family)) < 0.005
    assert astray(printed, by_qt(wrong, family)) > 0.05


def test_the_window_asks_before_it_saves_boxes(user, tmp_path):
    export = Export(b"%PDF", [lacking_font("例")], "a report")
    user.name_file(file := tmp_path / "a.json")
    for answer, saved in (("Cancel", False), ("Save anyway", True)):
        user.answer(answer)
        user.window.app_state.save_as(user.window, "a.json", lambda path: export)
        user.settle()
        assert file.exists() == saved
