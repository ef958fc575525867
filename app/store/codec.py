"""A piece of a recording as bytes.

A line of JSON names each signal with its shape and decimals. The signals follow as 64-bit
little-endian integers: the differences between rows, with all first bytes together, then all
second bytes, and so on, which is what compresses well. zlib packs the whole.
"""

import json
import zlib

import numpy as np

from app.analysis.recording import DECIMALS, Recording
from app.errors import ArmloopError
from app.language import phrase

MISSING = 2**61  # stands for NaN


def encode(piece: Recording) -> bytes:
    header, columns = {}, []
    for name, values in piece.signals().items():
        header[name] = [values.shape, DECIMALS[name]]
        scaled = np.rint(values * 10.0 ** DECIMALS[name])
        counts = np.where(np.abs(scaled) < MISSING, scaled, MISSING).astype("<i8")
        steps = np.diff(counts, axis=0, prepend=0)
        columns.append(((steps << 1) ^ (steps >> 63)).T.ravel())  # small of either sign stays small
    planes = np.concatenate(columns).view(np.uint8).reshape(-1, 8).T
    return zlib.compress(json.dumps(header).encode() + b"\n" + planes.tobytes())


def unpack(data: bytes) -> bytes:
    """zlib's checksum shows whether the piece is whole."""
    try:
        return zlib.decompress(data)
    except zlib.error as error:
        raise ArmloopError(phrase("A stored recording is damaged. Restore a backup.")) from error


def decode(data: bytes) -> Recording:
    header, _, body = unpack(data).partition(b"\n")
    folded = np.frombuffer(body, np.uint8).reshape(8, -1).T.copy().view("<i8").ravel()
    steps, signals = (folded >> 1) ^ -(folded & 1), {}
    for name, (shape, decimals) in json.loads(header).items():
        signal_steps, steps = np.split(steps, [np.prod(shape)])
        counts = signal_steps.reshape(shape[::-1]).T.cumsum(axis=0)
        signals[name] = np.where(counts == MISSING, np.nan, counts / 10.0**decimals)
    return Recording(**signals, rotary=False)
