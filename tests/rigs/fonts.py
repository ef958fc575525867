"""The system's fonts, narrowed to those that CI installs, so that every computer prints alike."""

from pathlib import Path

import pytest
import typst

from app.reports import fonts

# WenQuanYi is a collection, and Loma has CFF outlines.
FOLDERS = ["truetype/dejavu", "truetype/wqy", "truetype/lohit-devanagari", "opentype/tlwg"]


def only(monkeypatch, *folders):
    paths = [fonts.BUNDLED_FOLDER, *folders]
    monkeypatch.setattr(fonts, "installed_fonts", lambda: typst.Fonts(False, False, paths))


def usual(monkeypatch):
    folders = [Path("/usr/share/fonts", folder) for folder in FOLDERS]
    if not all(folder.is_dir() for folder in folders):
        pytest.skip("the fonts that .ci/run names are not installed")
    only(monkeypatch, *folders)
    return folders
