"""Turns shapes into one coloured triangle strip.

Edges fade out over a pixel. Multisampling would look the same, but software OpenGL spends most of
a frame on it.
"""

import numpy as np
from numpy.typing import NDArray

from app.reports.shapes import Fill, Line
from app.ui.kit import theme

Mesh = NDArray[np.float32]  # a row for each vertex: x, y, red, green, blue, alpha


def mesh(shape: Fill | Line, pixel: float) -> Mesh:
    """Return bands between rails that run beside the shape's points. Meshes can simply be
    joined."""
    points = np.array(shape.points, complex)
    padded = np.concatenate([points[:1], points, points[-1:]])
    along = padded[2:] - padded[:-2]
    across = 1j * along / np.maximum(np.abs(along), 1e-12)
    half = max(shape.width - pixel, 0.0) / 2 if isinstance(shape, Line) else 0.0
    rails = points + np.outer((-half - pixel, -half, half, half + pixel), across)
    bands = [(0, 1), (1, 2), (2, 3)]
    if isinstance(shape, Fill):  # a fan from its first point
        rails[2] = points[0]
        bands = [(1, 2)] + ([(0, 1), (1, 3)] if shape.alpha == 1 else [])
    order = np.array(bands)
    vertices = np.empty((len(bands), 2 * len(points) + 2, 6), np.float32)
    strips = rails[order].transpose(0, 2, 1).reshape(len(bands), -1)
    ink = theme.colour(shape.ink)
    vertices[:, 1:-1, 0], vertices[:, 1:-1, 1] = strips.real, strips.imag
    vertices[..., 2:5] = ink.redF(), ink.greenF(), ink.blueF()
    vertices[:, 1:-1, 5] = np.tile(np.array([0, shape.alpha, shape.alpha, 0])[order], len(points))
    vertices[:, 0], vertices[:, -1] = vertices[:, 1], vertices[:, -2]  # joins that have no area
    return vertices.reshape(-1, 6)
