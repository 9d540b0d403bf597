"""The result's table, in a type that fits the page's width, over as many pages as it needs."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import (
    QgsExpression,
    QgsLayoutFrame,
    QgsLayoutItemAttributeTable,
    QgsLayoutMultiFrame,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLayoutTableStyle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.network.language import tr
from ...core.report.excerpts import cell
from ..maps import palette
from ..maps.sheets.sheet import heading
from .paper import Box, Paper
from .subject import Subject
from .text import Type, quoted

_CELL_MARGIN, _RULE, _SLACK = 0.9, 0.1, 0.4
_MOST_STRETCH = 1.8
_SHADE, _HEAD_SHADE = "#f2f4f5", "#dfe3e6"


class ResultTable:
    """Measured from its texts before anything is placed, since QGIS measures slowly."""

    def __init__(self, paper: Paper, subject: Subject) -> None:
        self.paper, self.subject = paper, subject
        self.layer = subject.stored.layers[subject.sheet.table]
        rows = subject.stored.rows(subject.sheet.table)
        filled = [n for n in subject.sheet.columns if any(r.get(n) is not None for r in rows)]
        self.fields = filled or [
            n for n in subject.sheet.columns if n in self.layer.fields().names()
        ]
        self._texts = {
            name: {cell(row[name], _decimals(self.layer, name) or 0) for row in rows}
            for name in self.fields
        }
        epochs = subject.sheet.epochs
        keys = [row.get(epochs.field) for row in rows] if epochs else []
        self._fullest = max(subject.epochs, key=keys.count, default="")
        self.rows = keys.count(self._fullest) if subject.filter(self.layer) else len(rows)

    def fits(self, box: Box) -> bool:
        """Whether all of it has room in `box`, in the ordinary type or nearly."""
        type = self._type(box.width)
        return type.size >= self.paper.body.size - 1 and self.height(box.width) <= box.height

    def height(self, width: float) -> float:
        """QGIS makes a row as high as its letters' ascent."""
        return (self.rows + 1) * (self._type(width).ascent + 2 * _CELL_MARGIN + _RULE + 0.08) + 1

    def add(self, first: Box, later: Box | None) -> None:
        """Later pages repeat the frame of `later`, or without it that of `first`."""
        layout = self.paper.layout
        table = QgsLayoutItemAttributeTable.create(layout)
        layout.addMultiFrame(table)
        self._dress(table, self._type(first.width))
        self._fill(table, first.width)
        for box in filter(None, (first, later)):
            frame = QgsLayoutFrame(layout, table)
            table.addFrame(self.paper.place(frame, "table", box), False)
        table.setResizeMode(QgsLayoutMultiFrame.ResizeMode.RepeatUntilFinished)
        table.recalculateFrameSizes()
        if self.subject.atlas:
            self._follow_atlas(table)

    def _follow_atlas(self, table: QgsLayoutItemAttributeTable) -> None:
        """The frames stay as the fullest epoch needs them, and other epochs skip empty pages."""
        table.setResizeMode(QgsLayoutMultiFrame.ResizeMode.UseExistingFrames)
        table.setFeatureFilter(self.subject.filter(self.layer))
        for frame in table.frames()[1:]:
            frame.setHidePageIfEmpty(True)

    def _widths(self, type: Type) -> list[float]:
        """Of the columns' texts. Digits have one width, so the longest numbers stand for all."""
        bold, widths = replace(type, bold=True), []
        for name, texts in self._texts.items():
            longest = sorted(texts, key=len)[-50:]
            cells = [type.width(text.replace("-", "−")) for text in longest]
            widths.append(max([bold.width(heading(self.layer, name)), *cells]))
        return widths

    def _room(self, width: float) -> float:
        return width - _RULE - len(self.fields) * (2 * _CELL_MARGIN + _RULE)

    def _type(self, width: float) -> Type:
        body, room = self.paper.body, self._room(width) - _SLACK * len(self.fields)
        return replace(body, size=body.size * min(1, room / sum(self._widths(body))))

    def _fill(self, table: QgsLayoutItemAttributeTable, width: float) -> None:
        widths = self._widths(self._type(width))
        spare = min(self._room(width) - sum(widths), (_MOST_STRETCH - 1) * sum(widths) + 40)
        table.setMaximumNumberOfFeatures(1)
        table.setVectorLayer(self.layer)
        table.setColumns(
            [_column(self.layer, n, w + spare / len(widths)) for n, w in zip(self.fields, widths)]
        )
        table.setFeatureFilter(self.subject.filter(self.layer, self._fullest))
        table.setFilterFeatures(bool(self.subject.filter(self.layer)))
        table.setMaximumNumberOfFeatures(max(self.layer.featureCount(), 1))

    def _dress(self, table: QgsLayoutItemAttributeTable, type: Type) -> None:
        table.setContentTextFormat(type.format())
        table.setHeaderTextFormat(replace(type, bold=True).format())
        table.setHeaderMode(QgsLayoutTable.HeaderMode.AllFrames)
        table.setCellMargin(_CELL_MARGIN)
        table.setGridStrokeWidth(_RULE)
        table.setGridColor(QColor(palette.LIGHT_GREY))
        groups = QgsLayoutTable.CellStyleGroup
        for group, colour in ((groups.EvenRows, _SHADE), (groups.HeaderRow, _HEAD_SHADE)):
            style = QgsLayoutTableStyle()
            style.enabled, style.cellBackgroundColor = True, QColor(colour)
            table.setCellStyle(group, style)


def _column(layer: QgsVectorLayer, name: str, width: float) -> QgsLayoutTableColumn:
    column = QgsLayoutTableColumn(heading(layer, name))
    column.setAttribute(_cell_expression(layer, name))
    column.setWidth(width)
    numeric = _decimals(layer, name) is not None
    column.setHAlignment(Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft)
    return column


def _decimals(layer: QgsVectorLayer, name: str) -> int | None:
    """None for a column of words."""
    field = layer.fields().field(name)
    if not field.isNumeric():
        return None
    return int(field.editorWidgetSetup().config().get("Precision", 0))


def _cell_expression(layer: QgsVectorLayer, name: str) -> str:
    """Numbers look the same in every locale, and what rounds to zero has no sign."""
    value, decimals = QgsExpression.quotedColumnRef(name), _decimals(layer, name)
    if layer.fields().field(name).typeName().lower() == "boolean":
        shown = f"if({value}, {quoted(tr('yes'))}, {quoted(tr('no'))})"
    elif decimals is None:
        shown = value
    else:
        digits = f"replace(format_number(abs({value}), {decimals}, 'en'), ',', '')"
        shown = f"if(round({value}, {decimals}) < 0, '−', '') || {digits}"
    return f"if({value} IS NULL, '', {shown})"
