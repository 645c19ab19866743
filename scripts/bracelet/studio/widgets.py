"""Shorthand for laying pages out."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

RED, GREEN, BLUE, GREY = "#c0392b", "#1b7f4b", "#0072b2", "#6b7785"
INK, SKIN = "#22303f", "#f1d3b8"

Item = QWidget | QLayout | str | None
"""Text becomes a label, and None takes up the spare room."""


def label(text: str = "", *, size_pt: int = 0, wrap: bool = False) -> QLabel:
    """Names and messages are users' text, so none is taken for markup."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if size_pt:
        font = result.font()
        font.setPointSize(size_pt)
        result.setFont(font)
    return result


def button(text: str, action: Callable[[], object]) -> QPushButton:
    result = QPushButton(text)
    result.clicked.connect(lambda: action())
    return result


def choice(items: Iterable[str], *, editable: bool = False) -> QComboBox:
    result = QComboBox(editable=editable, minimumContentsLength=18)
    result.addItems(list(items))
    return result


def row(*items: Item) -> QBoxLayout:
    return _fill(QHBoxLayout(), items)


def column(*items: Item) -> QBoxLayout:
    return _fill(QVBoxLayout(), items)


def _fill(layout: QBoxLayout, items: Iterable[Item]) -> QBoxLayout:
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(label(item) if isinstance(item, str) else item)
    return layout


class Table(QTableWidget):
    def __init__(self, *headings: str) -> None:
        super().__init__(0, len(headings))
        self.setHorizontalHeaderLabels(list(headings))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.verticalHeader().hide()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)

    def show_rows(self, rows: Sequence[Sequence[object]]) -> None:
        self.setRowCount(len(rows))
        for number, cells in enumerate(rows):
            for place, cell in enumerate(cells):
                self.setItem(number, place, QTableWidgetItem(str(cell)))

    def text(self, number: int, place: int) -> str:
        item = self.item(number, place)
        return item.text() if item else ""
