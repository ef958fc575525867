"""The system's fonts, narrowed to those that CI installs, so that every computer prints alike."""

from pathlib import Path

import pytest

from app.reports import fonts

# WenQuanYi is a collection, and Loma has CFF outlines.
FOLDERS = ["truetype/dejavu", "truetype/wqy", "truetype/lohit-devanagari", "opentype/tlwg"]


def only(monkeypatch, *folders):
    monkeypatch.setattr(fonts, "font_folders", lambda: [*folders])


def usual(monkeypatch):
    folders = [Path("/usr/share/fonts", folder) for folder in FOLDERS]
    if not all(folder.is_dir() for folder in folders):
        pytest.skip("the fonts that .ci/run names are not installed")
    only(monkeypatch, *folders)
    return folders
