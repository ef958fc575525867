"""Tells what kind of file a file is, from its first bytes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.errors import ArmloopError, is_out_of_memory
from app.language import phrase

FORMATS = {
    "workbook": rb"PK\x03\x04",
    "matlab": rb"MATLAB \d\.\d MAT-file",
    "tdms": rb"TDSm",
    "c3d": rb"[\x02-\x08]\x50.{0,40}\x00",
    "lvm": rb"(\xef\xbb\xbf)?LabVIEW Measurement",
    "json": rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[{\[])',
}
UNREAD = {
    phrase("an XDF recording"): rb"XDF:",
    phrase("an HDF5 file"): rb"\x89HDF\r\n",
    phrase("an old Excel workbook (xls), or one with a password"): rb"\xd0\xcf\x11\xe0",
    phrase("an EDF or BDF recording"): rb"(0 {7}|\xffBIOSEMI).{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d",
    phrase("a Parquet file"): rb"PAR1",
    phrase("a Feather or Arrow file"): rb"ARROW1|FEA1",
    phrase("a NumPy array"): rb"\x93NUMPY",
    phrase("a Python pickle"): rb"\x80[\x02-\x05][\x95c}\]]",
    phrase("an SQLite database"): rb"SQLite format 3",
    phrase("a ROS bag"): rb"#ROSBAG|\x89MCAP",
    phrase("the index of a TDMS file"): rb"TDSh",
    phrase("an SPSS file"): rb"\$FL[23]",
    phrase("an R data file"): rb"RD[XA][23]\n",
    phrase("a BVH animation"): rb"HIERARCHY\s",
    phrase("a PDF document"): rb"%PDF-",
    phrase("a picture"): rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    phrase("a WAV or AVI file"): rb"RIFF....(WAVE|AVI )",
    phrase(
        "a compressed archive"
    ): rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd",
    phrase("an XML or HTML document"): rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html)",
}


def format_of(start: bytes) -> str:
    """Name the key of `FORMATS` that a file starts like, or else "text"."""
    return next((name for name, mark in FORMATS.items() if re.match(mark, start, re.S)), "text")


def unread_kind(start: bytes) -> str:
    """Describe a file that is of a known kind which Armloop cannot read. Others give ""."""
    return next((kind for kind, mark in UNREAD.items() if re.match(mark, start, re.S)), "")


@contextmanager
def naming_failure(path: Path) -> Iterator[None]:
    """Turn the system's failure to read a file into a sentence for the user."""
    try:
        yield
    except OSError as error:
        if is_out_of_memory(error):
            raise
        raise ArmloopError(
            phrase("Cannot read {path}: {strerror}.", path=path, strerror=error.strerror or error)
        ) from error
