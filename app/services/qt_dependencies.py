"""Qt's system libraries. Without one, Qt aborts before Python could explain.

This module needs only the standard library, so `scripts/setup` uses it too.
"""

import ctypes
import os
import sys

from app.errors import ArmloopError
from app.language import phrase
from app.paths import RESOURCES


def has_screen() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(os.environ.get(name) for name in names)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(x11: bool = True) -> list[str]:
    """Return the Debian names of the libraries that are missing."""
    lines = (RESOURCES / "debian-packages.txt").read_text().splitlines()
    pairs = [
        line.split() for line in lines if sys.platform == "linux" and (x11 or "libx" not in line)
    ]
    return [package for package, library in pairs if not _loads(library)]


def require_qt_libraries() -> None:
    if missing := missing_packages(x11=os.environ.get("QT_QPA_PLATFORM", "xcb") == "xcb"):
        raise ArmloopError(
            phrase(
                "The window needs system libraries: run `sudo apt-get install {names}`.",
                names=" ".join(missing),
            )
        )
