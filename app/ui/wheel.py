"""Keeps the mouse wheel from changing a field that merely passes under the pointer."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QSlider, QTabBar

_TURNED_BY_WHEEL = (QAbstractSpinBox, QComboBox, QSlider, QTabBar)
_SHOW, _WHEEL = QEvent.Type.Show, QEvent.Type.Wheel


def withholds_wheel(watched: QObject, event: QEvent, kind: QEvent.Type) -> bool:
    """Return whether to keep this event from its widget. The page behind the field scrolls
    instead."""
    if kind not in (_SHOW, _WHEEL) or not isinstance(watched, _TURNED_BY_WHEEL):
        return False
    if watched.focusPolicy() is Qt.FocusPolicy.WheelFocus:  # or the wheel would bring the focus
        watched.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    if kind == _SHOW or watched.hasFocus():
        return False
    event.ignore()
    return True
