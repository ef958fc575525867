"""The few functions that numba compiles, and how a tick calls them."""

import inspect
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
R = TypeVar("R")
Records = NDArray[np.void]  # state with named fields, which a kernel changes in place
_NUMBERS = {bool: numba.boolean, int: numba.int64, float: numba.float64, complex: numba.complex128}
_allow_in_kernels = cache(register_jitable)


def kernel(function: F) -> F:
    """Compile on the first call, and cache the result on disk if some folder is writable.

    A kernel may call other kernels, and plain functions of numbers, by their bare names. numba
    notices edits to the kernel's own file alone, so the others' checksum goes into the cache's
    name. That misses a constant which is imported from elsewhere: pass it as an argument.
    """
    if others := _files_of(function) - {inspect.getfile(function)}:
        sources = b"".join(Path(file).read_bytes() for file in sorted(others))
        function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    try:
        return cast(F, numba.njit(cache=True)(function))
    except RuntimeError:
        return cast(F, numba.njit(function))


def _files_of(function: Callable[..., Any]) -> set[str]:
    """Return where it, the named tuples that it takes, and all that it calls are written."""
    tuples = (kind for kind in function.__annotations__.values() if hasattr(kind, "_fields"))
    files = {inspect.getfile(function), *map(inspect.getfile, tuples)}
    for called in map(function.__globals__.get, function.__code__.co_names):
        if inspect.isfunction(called):
            _allow_in_kernels(called)
        if inspect.isfunction(plain := getattr(called, "py_func", called)):
            files |= _files_of(plain)
    return files


def bound(function: Callable[..., R], *first: object) -> Callable[..., R]:
    """Return a kernel, compiled now, with its first arguments fixed. It cannot be pickled.

    Its arrays come first, and must all be fixed. The rest are numbers, which are converted to their
    annotated types. So no later call can start a compilation, and none pays for numba's look at
    the types, which takes longer than most kernels do.

    A named tuple of numbers works too, but anything else in its place crashes the process. No
    kernel that runs beside a real robot takes one.
    """
    arrays = [(a.dtype, a.ndim, a.flags.c_contiguous) for a in first if isinstance(a, np.ndarray)]
    return partial(_compiled(function, *arrays), *first)


@cache
def _compiled(function: Any, *arrays: tuple[object, int, bool]) -> Any:
    fixed = [
        numba.types.Array(numba.from_dtype(dtype), ndim, "C" if dense else "A")
        for dtype, ndim, dense in arrays
    ]
    rest = list(inspect.signature(function.py_func).parameters.values())[len(arrays) :]
    return function.compile((*fixed, *(_numba_type(each.annotation) for each in rest)))


def _numba_type(kind: Any) -> object:
    if issubclass(kind, tuple):
        return numba.types.NamedTuple([*map(_numba_type, kind.__annotations__.values())], kind)
    return next(_NUMBERS[base] for base in kind.__mro__ if base in _NUMBERS)


def layout(**fields: object) -> np.dtype[np.void]:
    """Return the type of a record. Each field is a type, or a type and a shape."""
    return np.dtype(list(fields.items()), align=True)


def records(kind: np.dtype[np.void], count: int = 1, **values: Any) -> Records:
    """Fields that are not named start at zero."""
    made = np.zeros(count, kind)
    for name, value in values.items():
        made[name] = value
    return made
