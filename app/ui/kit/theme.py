"""One look, in light and in dark."""

from pathlib import Path
from string import Template

import font_source_sans_pro
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication

from app.paths import RESOURCES
from app.reports.shapes import DARK, LIGHT, Ink

FAMILY = "Source Sans Pro"
_inks = dict(LIGHT)


def colour(ink: Ink, alpha: float = 1.0) -> QColor:
    shade = QColor(_inks[ink])
    shade.setAlphaF(alpha)
    return shade


def _mixed(ink: Ink, share: float) -> str:
    """Return that share of an ink on the paper."""
    a, b = colour(ink), colour(Ink.PAPER)
    parts = zip((a.red(), a.green(), a.blue()), (b.red(), b.green(), b.blue()), strict=True)
    return "#" + "".join(f"{round(share * x + (1 - share) * y):02x}" for x, y in parts)


def apply(choice: str) -> None:
    """`choice` is light, dark or system."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if FAMILY not in QFontDatabase.families():
        for weight in ("Regular", "Bold"):
            file = Path(font_source_sans_pro.__file__).parent / f"files/SourceSansPro-{weight}.ttf"
            QFontDatabase.addApplicationFont(str(file))
        application.setStyle("Fusion")
    system_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = choice == "dark" or (choice == "system" and system_dark)
    _inks.update(DARK if dark else LIGHT)
    names = {ink.name.lower(): value for ink, value in _inks.items()} | {
        "ground": "#151b22" if dark else "#f1f4f7",
        "chosen": _mixed(Ink.BLUE, 0.16),
        "warm": _mixed(Ink.ORANGE, 0.14),
        "edge": _mixed(Ink.FAINT, 0.5),
    }
    palette, role = QPalette(QColor(names["paper"]), QColor(names["ground"])), QPalette.ColorRole
    for name, roles in {
        "text": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "paper": (role.Base, role.Button, role.ToolTipBase, role.HighlightedText),
        "blue": (role.Highlight, role.Link, role.Accent),
        "faint": (role.PlaceholderText,),
    }.items():
        for colour_role in roles:
            palette.setColor(colour_role, QColor(names[name]))
            if name == "text":
                palette.setColor(QPalette.ColorGroup.Disabled, colour_role, QColor(names["edge"]))
    font = QFont(FAMILY)
    font.setPixelSize(15)
    application.setFont(font)
    application.setPalette(palette)
    # Fusion outlines a field with its window's colour, darkened. In the dark that would not show.
    palette.setColor(role.Window, QColor(names["faint" if dark else "ground"]))
    for field in ("QLineEdit", "QAbstractSpinBox", "QComboBox", "QCheckBox"):
        application.setPalette(palette, field)  # type: ignore[arg-type]  # it takes a str
    application.setStyleSheet(Template((RESOURCES / "style.qss").read_text()).substitute(names))
