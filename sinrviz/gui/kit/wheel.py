"""Distinguishing between a mouse wheel, two-finger scrolling and a pinch."""

from __future__ import annotations

import sys

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QInputDevice, QNativeGestureEvent, QWheelEvent

#: Qt's angle for one notch of a wheel.
_NOTCH = 120
_ZOOM_PER_NOTCH = 1.2
_PIXELS_PER_NOTCH = 60


def read_wheel(event: QWheelEvent | QNativeGestureEvent) -> tuple[float, QPointF]:
    """Convert a wheel or gesture event to a zoom factor and a pan in pixels.

    Turning the wheel or pinching gives a zoom, and two-finger scrolling gives a pan. Ctrl+scroll
    always zooms, because that is how Windows reports a pinch.
    """
    if isinstance(event, QNativeGestureEvent):
        pinch = event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        return max(1 + event.value(), 0.1) if pinch else 1.0, QPointF()
    if event.modifiers() & Qt.KeyboardModifier.ControlModifier or not _is_touchpad_scroll(event):
        return _ZOOM_PER_NOTCH ** notches(event), QPointF()
    if event.pixelDelta().isNull():
        return 1.0, QPointF(event.angleDelta()) * (_PIXELS_PER_NOTCH / _NOTCH)
    return 1.0, QPointF(event.pixelDelta())


def notches(event: QWheelEvent) -> float:
    """Return by how many notches the mouse wheel turned, with a sign for the direction.

    Horizontal turns count too, as Shift or Alt can make Qt report a turn as horizontal.
    """
    angle = event.angleDelta()
    return max(angle.y(), angle.x(), key=abs) / _NOTCH


def _is_touchpad_scroll(event: QWheelEvent) -> bool:
    angle = event.angleDelta()
    if event.phase() != Qt.ScrollPhase.NoScrollPhase or angle.x() or not angle.y():
        return True
    # X11 and Windows report no phases, and Windows calls a touchpad a mouse. There, fingers show
    # only by moving in parts of a notch.
    touchpad = event.deviceType() == QInputDevice.DeviceType.TouchPad or sys.platform == "win32"
    return touchpad and angle.y() % _NOTCH != 0
