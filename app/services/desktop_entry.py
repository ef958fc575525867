"""Armloop in the applications menu of a Linux desktop, for this user."""

import re
import sys
from pathlib import Path

import platformdirs

from app.errors import ArmloopError
from app.paths import ICON
from app.private import private_folder
from app.whole_file import whole_file


def entry_file() -> Path:
    if sys.platform != "linux":
        raise ArmloopError("This is for Linux. On Windows, the installer makes the menu entry.")
    return platformdirs.user_data_path() / "applications" / "armloop.desktop"


def _value(text: str) -> str:
    return text.replace("\\", "\\\\").replace("\n", "\\n")


def _argument(text: str) -> str:
    return _value('"' + re.sub(r'(["`$\\])', r"\\\1", text).replace("%", "%%") + '"')


def add() -> Path:
    """The entry starts this very installation, whether or not it is on the PATH."""
    file = entry_file()
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=Armloop",
        "Comment=Measure and train an arm on a planar robot",
        f"Exec={_argument(sys.executable)} -P -m app",
        f"Icon={_value(str(ICON))}",
        "Terminal=false",
        "Categories=Science;MedicalSoftware;",
        "StartupWMClass=Armloop",
    ]
    private_folder(file.parent)
    with whole_file(file) as draft:
        draft.write_text("\n".join(lines) + "\n", "utf-8")
    return file


def remove() -> Path:
    file = entry_file()
    try:
        file.unlink(missing_ok=True)
    except OSError as error:
        raise ArmloopError(f"Cannot remove {file}: {error.strerror}.") from error
    return file
