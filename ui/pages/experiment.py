"""Blunder experiment: the wrong observations are picked on the map."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapToolEmitPoint
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QCursor
from qgis.PyQt.QtWidgets import QMenu

from ...core.geodesy.systems import system
from ...core.network.arrays import Floats, Ints
from ...core.network.language import tr
from ...core.network.model import KIND_NAMES, Kind, Network
from ...core.network.tables import Places
from ...core.quality.naming import observation_key
from ...plugin.output.writing import crs_from
from ..page import Page
from ..widgets import tell

_REACH = 10
"""Pixels between a click and the line that it means."""
_MOST_OFFERED = 40


class ExperimentPage(Page):
    action = tr("Run the experiment")

    def setup(self) -> None:
        self.menu = QMenu(self)
        self.tool = QgsMapToolEmitPoint(self.iface.mapCanvas())
        self.tool.canvasClicked.connect(self._clicked)
        tip = tr("Click an observation's line. A third pick takes the place of the older one.")
        self.add_map_tool("experiment", tr("Pick on the map"), tip, self.tool)
        tip = tr("Forget the picked observations.")
        self.add_button("cancel", tr("Clear"), tip, partial(self._choose, ()))

    def leave(self) -> None:
        super().leave()
        self.menu.hide()

    def _clicked(self, point: QgsPointXY, button: Qt.MouseButton) -> None:
        network = self.network
        if button != Qt.MouseButton.LeftButton:
            return
        if network is None:
            tell(self.iface, tr("The input has not been read, or it has faults."), warning=True)
            return
        rows = self._under(network, point)
        if len(rows) == 1:
            self._pick(_key(network, rows[0]))
        elif len(rows):
            self._offer(network, rows)
        else:
            text = tr("No observation there. Give the row of one whose stations have no position.")
            tell(self.iface, text)

    def _under(self, network: Network, point: QgsPointXY) -> Ints:
        places, crs = system(network.crs).places(network.stations.coordinates)
        canvas = self.iface.mapCanvas()
        shown = canvas.mapSettings().destinationCrs()
        transform = QgsCoordinateTransform(shown, crs_from(crs), QgsProject.instance())
        aside = QgsPointXY(point.x() + _REACH * canvas.mapUnitsPerPixel(), point.y())
        try:
            point, aside = transform.transform(point), transform.transform(aside)
        except QgsCsException:
            return np.zeros(0, int)
        return rows_near(network, places, np.array([point.x(), point.y()]), point.distance(aside))

    def _offer(self, network: Network, rows: Ints) -> None:
        """One side often carries several observations."""
        self.menu.clear()
        for row in rows[:_MOST_OFFERED]:
            number = network.observations.origins.row[row]
            name = network.describe(row).replace(" dx ", " ", 1)
            text = tr("Row {row}: {name}", row=number, name=name)
            action, key = self.menu.addAction(text.replace("&", "&&")), _key(network, row)
            action.triggered.connect(lambda _=False, key=key: self._pick(key))
        self.menu.popup(QCursor.pos())

    def _pick(self, key: str) -> None:
        others = [name for name in self.form.values()["rows"] if name != key]
        self._choose((*others[-1:], key))

    def _choose(self, keys: tuple[str, ...]) -> None:
        self.form.set_value("rows", keys)
        self.edited.emit()


def rows_near(network: Network, places: Places, point: Floats, reach: float) -> Ints:
    """The observations on the line nearest to `point`; those read at the nearer end first."""
    rows = network.observations
    lines = places.between(rows.at, rows.to)
    start, along = lines.start - point, 2 * (lines.centre - lines.start)
    share = -(start * along).sum(1) / np.maximum((along**2).sum(1), 1e-12)
    gap = np.hypot(*(start + share.clip(0, 1)[:, None] * along).T)
    usable = rows.enabled & ~(rows.of_kind(Kind.VECTOR) & (rows.component > 0))
    gap = np.where(usable & (gap <= reach), gap, np.inf)
    near = np.flatnonzero(np.isfinite(gap) & (gap <= gap.min(initial=np.inf) + reach / 10))
    return near[np.argsort(np.hypot(*start[near].T), kind="stable")]


def _key(network: Network, row: int) -> str:
    rows, origin = network.observations, network.observations.origins[row]
    at, to = network.names(np.array([rows.at[row], rows.to[row]]))
    return observation_key(origin.row, KIND_NAMES[rows.kind[row]], at, to, origin.source.name)


PAGE = ExperimentPage
