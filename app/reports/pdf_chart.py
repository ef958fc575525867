"""A chart for a PDF: its lines as SVG, and its words apart, so that they are set as text."""

from typing import Any

from app.reports.chart import Chart
from app.reports.chart_layout import Layout
from app.reports.printable import printable
from app.reports.shapes import LIGHT, Fill, Line, Text


def _svg_path(shape: Line | Fill, height: float) -> str:
    points = " ".join(f"{point.real:.2f},{height - point.imag:.2f}" for point in shape.points)
    colour = LIGHT[shape.ink]
    if isinstance(shape, Fill):
        return f'<path d="M{points}" fill="{colour}" fill-opacity="{shape.alpha:.2f}"/>'
    dashes = "4 2.5" if shape.dashed else "none"
    return (
        f'<path d="M{points}" stroke="{colour}" stroke-opacity="{shape.alpha}" '
        f'stroke-width="{0.8 * shape.width:.2f}" stroke-dasharray="{dashes}"/>'
    )


def _label(text: Text, height: float) -> dict[str, Any]:
    indent = "\xa0" * (len(text.text) - len(text.text.lstrip(" ")))
    return {
        "text": indent + printable(text.text),
        "x": text.at.real,
        "y": height - text.at.imag,
        "align": {0: "left", 0.5: "center", 1: "right"}[text.align],
        "size": text.size,
        "colour": LIGHT[text.ink],
        "bold": text.bold,
        "upright": text.upright,
    }


def drawing(chart: Chart, width: float, height: float) -> dict[str, Any]:
    """Return what the template's `chart` draws. Lengths are in points, from the top left."""
    shapes = Layout(chart, width, height).shapes
    paths = "".join(_svg_path(shape, height) for shape in shapes if not isinstance(shape, Text))
    return {
        "width": width,
        "height": height,
        "svg": (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'fill="none" stroke-linejoin="round">{paths}</svg>'
        ),
        "labels": [
            _label(shape, height) for shape in shapes if isinstance(shape, Text) and shape.text
        ],
    }
