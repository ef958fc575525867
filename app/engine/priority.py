"""Asks the system to run the calling thread promptly. It does without whatever is refused."""

import ctypes
import os
import platform
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

SLICE_NS = 300_000
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}  # Python has no name for this system call

TIMER_MS = 1
_THIS_PROCESS, _THIS_THREAD = ctypes.c_void_p(-1), ctypes.c_void_p(-2)
_HIGH_PRIORITY_CLASS, _TIME_CRITICAL = 0x80, 15  # the most that needs no administrator
_CONTINUOUS, _SYSTEM_AND_DISPLAY = 0x8000_0000, 0x1 | 0x2
_POWER_THROTTLING = 4
_SLOWING, _IGNORING_THE_TIMER = 0x1, 0x4


@contextmanager
def priority() -> Iterator[None]:
    """Raise this thread's priority for the block. The thread must end with it."""
    if sys.platform == "win32":
        with on_windows(ctypes.WinDLL("kernel32"), ctypes.WinDLL("winmm")):
            yield
        return
    if sys.platform == "linux":
        try:
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
        except OSError:
            _ask_for_short_slices()
    yield


def _ask_for_short_slices() -> None:
    """From Linux 6.12, any user's thread that takes short turns goes first when it wakes."""
    if sys.platform == "linux" and (number := _SCHED_SETATTR.get(platform.machine())):
        # struct sched_attr: size, policy, flags, nice, priority, runtime, deadline, period
        wanted = struct.pack("=IIQiIQQQ", 48, 0, 0, os.nice(0), 0, SLICE_NS, 0, 0)
        ctypes.CDLL(None).syscall(ctypes.c_long(number), ctypes.c_long(0), wanted, ctypes.c_long(0))


@contextmanager
def on_windows(kernel: Any, multimedia: Any) -> Iterator[None]:
    """Ask for a fine timer and a high priority, and keep the computer and its screen awake.

    Unasked, Windows ends a wait only every 15.6 ms. Windows 11 also slows a process that shows no
    window, and ignores its wish for a finer timer, unless it is told not to.
    """
    usual_class = kernel.GetPriorityClass(_THIS_PROCESS)
    usual_priority = kernel.GetThreadPriority(_THIS_THREAD)
    if not _forbid(kernel, _SLOWING | _IGNORING_THE_TIMER):
        _forbid(kernel, _SLOWING)  # all that Windows 10 knows of
    finer = multimedia.timeBeginPeriod(TIMER_MS) == 0
    kernel.SetPriorityClass(_THIS_PROCESS, _HIGH_PRIORITY_CLASS)
    kernel.SetThreadPriority(_THIS_THREAD, _TIME_CRITICAL)
    kernel.SetThreadExecutionState(ctypes.c_uint32(_CONTINUOUS | _SYSTEM_AND_DISPLAY))
    try:
        yield
    finally:
        kernel.SetThreadExecutionState(ctypes.c_uint32(_CONTINUOUS))
        kernel.SetThreadPriority(_THIS_THREAD, usual_priority)
        kernel.SetPriorityClass(_THIS_PROCESS, usual_class)
        if finer:
            multimedia.timeEndPeriod(TIMER_MS)
        _forbid(kernel, 0)


def _forbid(kernel: Any, savings: int) -> bool:
    """The savings of power that are not named are left to Windows."""
    # PROCESS_POWER_THROTTLING_STATE: version, which are decided here, which of those are on
    state = struct.pack("=III", 1, savings, 0)
    tell = getattr(kernel, "SetProcessInformation", None)
    return bool(tell and tell(_THIS_PROCESS, _POWER_THROTTLING, state, len(state)))
