"""Each gesture in three drawings of a right hand, seen from its back: start, path and end."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QWidget

from bracelet.studio.widgets import BLUE, GREY, INK, RED, SKIN

Point = tuple[float, float]

_SKIN, _BAND = QColor(SKIN), QColor(BLUE)
_KNUCKLES = ((-21, -62), (-7, -66), (7, -64), (21, -57))
_THUMB_BASE = (-20, -20)
_CELL = 230


@dataclass(frozen=True)
class Pose:
    """Fingertips, from the index to the little finger. The wrist is at the origin."""

    fingers: tuple[Point, ...] = ((-24, -106), (-8, -116), (9, -111), (26, -94))
    thumb: Point = (-48, -58)
    bend_deg: float = 0
    contact: Point | None = None


def _arc(x: float, y: float, radius: float, first_deg: int, last_deg: int) -> tuple[Point, ...]:
    angles = [math.radians(first_deg + (last_deg - first_deg) * step / 24) for step in range(25)]
    return tuple((x + radius * math.cos(a), y - radius * math.sin(a)) for a in angles)


_REST = Pose()
_INDEX, _MIDDLE, _RING, _LITTLE = _REST.fingers
_CURLED = ((-21, -70), (-7, -74), (7, -72), (21, -65))
_SPREAD = ((-46, -106), (-12, -122), (23, -116), (56, -88))
_POSES: dict[str, tuple[Pose, Pose, list[tuple[Point, ...]]]] = {
    "wave_left": (_REST, Pose(bend_deg=-42), [_arc(0, 0, 135, 85, 130)]),
    "wave_right": (_REST, Pose(bend_deg=42), [_arc(0, 0, 135, 95, 50)]),
    "make_fist": (_REST, Pose(_CURLED, (-30, -48)), [((x, -128), (x, -90)) for x in (-18, 18)]),
    "stretch_fingers": (
        _REST,
        Pose(_SPREAD, (-68, -42)),
        [((-58, -82), (-88, -76)), ((66, -66), (92, -50))],
    ),
    "point_index_finger": (
        _REST,
        Pose(((-23, -116), *_CURLED[1:]), (-30, -48)),
        [((18, -124), (18, -86))],
    ),
    "flick_fingers": (
        Pose((_INDEX, (-46, -76), *_CURLED[2:]), (-50, -66), contact=(-49, -72)),
        Pose((_INDEX, *_CURLED[1:]), (-58, -64)),
        [_arc(-30, -70, 38, 170, 265)],
    ),
    "circle_left": (_REST, _REST, [_arc(0, -70, 74, -60, 245)]),
    "circle_right": (_REST, _REST, [_arc(0, -70, 74, 240, -65)]),
    "tap_index_thumb": (
        _REST,
        Pose(((-54, -78), _MIDDLE, _RING, _LITTLE), (-56, -64), contact=(-56, -71)),
        [_arc(-40, -88, 30, 90, 160)],
    ),
    "tap_little_thumb": (
        _REST,
        Pose((_INDEX, _MIDDLE, _RING, (8, -42)), (-4, -40), contact=(2, -41)),
        [((52, -90), (34, -58)), ((-66, -56), (-38, -42))],
    ),
}


class Drawings(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._gesture = ""
        self.setFixedHeight(_CELL + 10)
        self.setMinimumWidth(3 * _CELL)

    def show_gesture(self, gesture: str) -> None:
        self._gesture = gesture
        self.update()

    def paintEvent(self, _: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), "white")
        start, middle, arrows = _POSES.get(self._gesture, (_REST, None, []))
        cells = (("1. Start", start, ()), ("2. Move", middle, arrows), ("3. End", _REST, ()))
        for number, (title, pose, paths) in enumerate(cells):
            painter.setTransform(QTransform.fromTranslate(self.width() * (2 * number + 1) / 6, 160))
            painter.setPen(QColor(INK))
            painter.drawText(QRectF(-80, 56, 160, 20), Qt.AlignmentFlag.AlignCenter, title)
            if not pose:
                painter.setPen(QColor(GREY))
                painter.drawText(
                    QRectF(-80, -80, 160, 60), Qt.AlignmentFlag.AlignCenter, "as you like"
                )
                continue
            _draw_hand(painter, pose)
            for points in paths:
                _draw_arrow(painter, points)


def _limb(painter: QPainter, base: Point, tip: Point, width: float) -> None:
    for colour, extra in ((QColor(INK), 3), (_SKIN, 0)):
        painter.setPen(QPen(colour, width + extra, c=Qt.PenCapStyle.RoundCap))
        painter.drawLine(QPointF(*base), QPointF(*tip))


def _draw_hand(painter: QPainter, pose: Pose) -> None:
    _limb(painter, (0, 32), (0, 0), 38)
    painter.save()
    painter.rotate(pose.bend_deg)
    painter.setPen(QPen(QColor(INK), 1.5))
    painter.setBrush(_SKIN)
    painter.drawRoundedRect(QRectF(-29, -68, 58, 66), 17, 17)
    for base, tip in zip((*_KNUCKLES, _THUMB_BASE), (*pose.fingers, pose.thumb), strict=True):
        _limb(painter, base, tip, 12)
    if pose.contact:
        painter.setPen(QPen(QColor(RED), 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QPointF(*pose.contact), 14, 14)
    painter.restore()
    painter.fillRect(QRectF(-22, 12, 44, 13), _BAND)


def _draw_arrow(painter: QPainter, points: tuple[Point, ...]) -> None:
    path = QPainterPath(QPointF(*points[0]))
    for point in points[1:]:
        path.lineTo(*point)
    (x0, y0), (x, y) = points[-2:]
    for side in (-2.6, 2.6):
        angle = math.atan2(y - y0, x - x0) + side
        path.moveTo(x, y)
        path.lineTo(x + 12 * math.cos(angle), y + 12 * math.sin(angle))
    painter.strokePath(path, QPen(QColor(RED), 3.5, c=Qt.PenCapStyle.RoundCap))
