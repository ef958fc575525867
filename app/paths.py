"""Where Armloop's own files and the clinic's data live."""

import os
from pathlib import Path

import platformdirs

_PACKAGED = Path(__file__).parent / "resources"  # where the wheel puts them
RESOURCES = _PACKAGED if (_PACKAGED / "robots").is_dir() else _PACKAGED.parents[1] / "resources"
LOCAL_SETTINGS = "station.json"  # in the data folder
EXAMPLE_FOLDER = "example"  # likewise
ICON = RESOURCES / "armloop.svg"


def guide() -> Path:
    """Return the therapist's guide: inside an installed package, or in a checkout's docs."""
    installed = RESOURCES / "docs" / "guide.md"
    return installed if installed.exists() else RESOURCES.parent / "docs" / "guide.md"


def data_dir() -> Path:
    named = os.environ.get("ARMLOOP_DATA_DIR")
    return Path(named).expanduser() if named else platformdirs.user_data_path("armloop", False)


def example_dir() -> Path:
    """The example clinic has a database of its own, apart from real records."""
    return data_dir() / EXAMPLE_FOLDER


def log_dir() -> Path:
    return data_dir() / "logs"
