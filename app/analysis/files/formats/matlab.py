"""Reads MATLAB's files through SciPy, or through h5py for version 7.3, which is HDF5."""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy import io

from app.analysis.files.channels import naming_damage
from app.analysis.files.table import ReadOptions, Table
from app.analysis.files.variables import read_variables
from app.errors import ArmloopError
from app.language import phrase, together
from app.tables.limits import check_size

NUMERIC = ("double", "single", "logical", "int", "uint")
OBJECTS = phrase(
    "A MATLAB table or timetable cannot be read: save it with writetable, or as a struct."
)
_LOAD = """
import ctypes, pickle, sys, scipy.io
if sys.platform == "win32":
    ctypes.WinDLL("kernel32").SetErrorMode(2)  # or a crash would wait behind a dialog
try:
    variables = scipy.io.loadmat(sys.argv[1], appendmat=False, simplify_cells=True)
except MemoryError:
    variables = None
pickle.dump(variables, sys.stdout.buffer, 5)
"""


class _Hdf5:
    def __init__(self, path: Path) -> None:
        self._path, self._cells = path, 0

    def variables(self) -> Any:
        try:
            import h5py
        except ModuleNotFoundError as error:
            raise ArmloopError(
                phrase(
                    "{name} is a MATLAB v7.3 file, which needs an extra library: run `pip install "
                    "h5py` where Armloop is installed, or save it in MATLAB with -v7.",
                    name=self._path.name,
                )
            ) from error
        self._own_link = h5py.HardLink
        with h5py.File(self._path, "r") as self._file:
            return self._value(self._file)

    def _value(self, node: Any) -> Any:
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if hasattr(node, "keys"):
            return None if "MATLAB_sparse" in node.attrs else self._structure(node)
        self._cells += node.size
        check_size(self._path.name, cells=self._cells)
        if node.external or node.is_virtual or "MATLAB_empty" in node.attrs:
            return None
        if node.dtype == object:
            return [self._value(self._file[link]) for link in node[()].ravel()]
        if kind == "char":
            return "".join(map(chr, node[()].T.ravel()))
        return np.transpose(node[()]) if kind.startswith(NUMERIC) or not kind else None

    def _structure(self, group: Any) -> Any:
        nodes = {
            key: group[key]
            for key in group
            if not key.startswith("#") and isinstance(group.get(key, getlink=True), self._own_link)
        }
        fields = {key: self._value(node) for key, node in nodes.items()}
        if nodes and all(
            isinstance(fields[key], list) and "MATLAB_class" not in node.attrs
            for key, node in nodes.items()
        ):  # an array of structures is kept as a structure of lists
            return [
                dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)
            ]
        return fields


def _up_to_version_7(path: Path) -> dict[str, Any]:
    """SciPy's reader crashes its process at some damaged files, so it gets one of its own."""
    command = [sys.executable, "-P", "-c", _LOAD, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        if (variables := pickle.load(child.stdout)) is None:
            raise MemoryError
    return {key: value for key, value in variables.items() if not key.startswith("__")}


def read(path: Path, options: ReadOptions) -> Table:
    with naming_damage(path, phrase("a MATLAB file")), path.open("rb") as raw:
        if io.matlab.matfile_version(raw)[0] == 2:
            variables = _Hdf5(path).variables()
        else:
            variables = _up_to_version_7(path)
        try:
            return read_variables(path.name, variables, options)
        except ArmloopError as error:
            raise ArmloopError(together((str(error), OBJECTS * (options.sheet is None)))) from error
