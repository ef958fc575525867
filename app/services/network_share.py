"""Whether a folder is on another computer's disk, where SQLite can neither lock nor log safely."""

import ctypes
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from app.language import phrase

MOUNTS = Path("/proc/self/mounts")
REMOTE = {
    "9p", "afs", "ceph", "cifs", "davfs", "glusterfs", "gvfsd-fuse", "kio-fuse", "lustre", "nfs",
    "nfs4", "rclone", "smb3", "smbfs", "smbnetfs", "sshfs", "vboxsf", "vmhgfs-fuse",
}  # fmt: skip
DRIVE_REMOTE = 4


def share_warning(folder: Path) -> str:
    """Nothing, for a folder on this computer."""
    if not is_on_network(folder):
        return ""
    return phrase(
        "The data folder {folder} is on a network share, where the records can be damaged. Move it "
        "to this computer's own disk, and set ARMLOOP_DATA_DIR to its new place. Stations can "
        "share records through PostgreSQL.",
        folder=folder,
    )


def is_on_network(folder: Path) -> bool:
    """The folder need not exist yet."""
    try:
        real = os.path.realpath(folder)
        if sys.platform == "win32":
            kind = ctypes.WinDLL("kernel32").GetDriveTypeW
            return is_remote_drive(os.path.abspath(folder), kind) or is_remote_drive(real, kind)
        return _file_system(real).removeprefix("fuse.") in REMOTE
    except OSError:
        return False


def is_remote_drive(path: str, drive_type: Callable[[str], int]) -> bool:
    if letter := re.match(r"(?:\\\\[?.]\\)?(\w:)", path):
        return drive_type(f"{letter[1]}\\") == DRIVE_REMOTE
    return path.startswith("\\\\") and not path.startswith("\\\\?\\Volume")


def _file_system(path: str) -> str:
    """Return the kind of the deepest mount that holds the path. Of two at one place, the later
    shows."""
    depth, file_system = 0, ""
    for line in MOUNTS.read_bytes().splitlines():
        _, place, kind, *_ = line.split(b" ")
        place = re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), place)
        if len(place) >= depth and PurePosixPath(path).is_relative_to(os.fsdecode(place)):
            depth, file_system = len(place), kind.decode()
    return file_system
