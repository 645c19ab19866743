"""The twelve channels against time."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray

from bracelet import channels as ch
from bracelet.studio.widgets import GREEN, INK

_PANELS = (
    ("QVAR (mV)", ch.QVAR, ch.LSB_PER_MV),
    ("Acceleration (g)", ch.ACC, ch.LSB_PER_G),
    ("Rotation (°/s)", ch.GYRO, ch.LSB_PER_DPS),
)
# A panel reaches as far as the first of these that holds its signals. The last is the rail.
_REACHES_LSB = (2**12, 2**13, 2**14, 2**15)
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9")
_LEGEND_PX = 20


class Panel(pg.PlotItem):  # type: ignore[misc]
    """Channels of one unit. Their names stand above the traces, not on them."""

    def __init__(self, title: str, names: tuple[str, ...], lsb_per_unit: float) -> None:
        super().__init__(enableMenu=False)
        self._columns = [ch.CHANNELS.index(name) for name in names]
        self._lsb_per_unit = lsb_per_unit
        self._reach_lsb = 0
        self.setLabel("left", title, color=INK)
        self.getAxis("left").setWidth(55)
        for side in ("left", "bottom"):
            self.getAxis(side).setTextPen(INK)
        self.setMouseEnabled(x=False, y=True)
        self.hideButtons()
        self.traces, keys = [], []
        for name, colour in zip(names, _COLOURS, strict=False):
            self.traces.append(pg.PlotCurveItem(pen=colour, connect="finite"))
            self.addItem(self.traces[-1])
            keys.append(f'<span style="color: {colour}">■</span> {name.partition("_")[2]}')
        self.setTitle("&emsp;".join(keys), color=INK, size="9pt")
        self.titleLabel.setMaximumHeight(_LEGEND_PX)
        self.layout.setRowFixedHeight(0, _LEGEND_PX)
        self._make_room(0)

    def show_counts(self, time_s: NDArray[np.float64], counts: NDArray[np.float64]) -> None:
        mine = counts[:, self._columns]
        for trace, values in zip(self.traces, mine.T / self._lsb_per_unit, strict=True):
            trace.setData(time_s, values)
        self._make_room(np.nanmax(np.abs(mine), initial=0))

    def _make_room(self, peak_lsb: float) -> None:
        """In a few steps, so that the axis mostly keeps still, as does a zoom by the mouse."""
        reach_lsb = next(reach for reach in _REACHES_LSB if reach >= peak_lsb)
        if reach_lsb != self._reach_lsb:
            self._reach_lsb = reach_lsb
            reach = reach_lsb / self._lsb_per_unit
            self.setYRange(-reach, reach, padding=0.02)


class SignalsPlot(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    def __init__(self, *, qvar_only: bool = False) -> None:
        super().__init__()
        self.setBackground("white")
        self.panels = [Panel(*panel) for panel in _PANELS[: 1 if qvar_only else None]]
        for number, panel in enumerate(self.panels):
            self.addItem(panel, row=number, col=0)
        self.panels[-1].setLabel("bottom", "Seconds", color=INK)
        self.ci.layout.setRowStretchFactor(0, 2)
        self._marks: list[tuple[float, pg.InfiniteLine]] = []

    def show_span(self, start_s: float, end_s: float) -> None:
        for panel in self.panels:
            panel.setXRange(start_s, end_s, padding=0)

    def show_counts(
        self, time_s: NDArray[np.float64], counts: NDArray[np.float64], now_s: float = 0
    ) -> None:
        """NaN leaves a gap. Times are drawn relative to `now_s`."""
        for panel in self.panels:
            panel.show_counts(time_s - now_s, counts)
        for at_s, line in self._marks:
            line.setValue(at_s - now_s)

    def mark(self, time_s: float, text: str) -> None:
        options = {"position": 0.08, "color": GREEN, "anchors": [(1, 0.5), (1, 0.5)]}
        line = pg.InfiniteLine(
            pen=GREEN, label=text.replace("{", "{{").replace("}", "}}"), labelOpts=options
        )
        self.panels[0].addItem(line)
        self._marks.append((time_s, line))
        for _, old in self._marks[:-8]:
            self.panels[0].removeItem(old)
        del self._marks[:-8]
