"""Marks the stations selected on the map, or the features behind result rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsVectorLayer

from ..core.formats.fields import OBSERVATION_FIELDS, STATION_FIELDS
from ..core.network.language import tr
from ..core.network.tables import Table
from ..plugin.input.editing import set_fields, stations_named
from ..plugin.output.group import is_result
from .canvas import features_of
from .inputs import InputPanel
from .widgets import tell


class Marker:
    def __init__(self, iface: Any, inputs: InputPanel) -> None:
        self.iface, self.inputs = iface, inputs

    def stations(self, values: Mapping[str, object]) -> None:
        layer = self.inputs.station_layer()
        features = [] if layer is None else self._selected_stations(layer)
        if features:
            self._set(layer, features, values)
        else:
            advice = tr("First select stations, in the station layer or among the results.")
            tell(self.iface, advice, warning=True)

    def rows(self, rows: Table | None, values: Mapping[str, object]) -> None:
        origins = None if rows is None else rows.origins
        found = features_of(origins[i] for i in range(len(origins))) if origins else []
        usable = [(layer, ids) for layer, ids in found if self._has_fields(layer, values)]
        for layer, features in usable:
            self._set(layer, features, values)
        if not usable or len(usable) < len(found):
            advice = tr("Select rows of the table that this button applies to.")
            tell(self.iface, advice, warning=True)

    def _selected_stations(self, layer: QgsVectorLayer) -> list[int]:
        """A result layer lies on top of the input, so a selection there counts too, by id."""
        active = self.iface.activeLayer()
        if isinstance(active, QgsVectorLayer) and is_result(active):
            named = "id" in active.fields().names()
            names = {feature["id"] for feature in active.getSelectedFeatures()} if named else ()
            if names:
                return stations_named(layer, names, self.inputs.mapping(layer))
        return list(layer.selectedFeatureIds())

    def _fields(self, layer: QgsVectorLayer) -> Any:
        return STATION_FIELDS if layer is self.inputs.station_layer() else OBSERVATION_FIELDS

    def _has_fields(self, layer: QgsVectorLayer, values: Mapping[str, object]) -> bool:
        return values.keys() <= {field.name for field in self._fields(layer)}

    def _set(
        self, layer: QgsVectorLayer, features: Sequence[int], values: Mapping[str, object]
    ) -> None:
        set_fields(layer, features, values, self._fields(layer), self.inputs.mapping(layer))
        self.iface.setActiveLayer(layer)  # QGIS's Undo acts on the active layer.
        text = tr(
            "Features set in {name}: {count}. Save the layer's edits to keep this, or Undo.",
            name=layer.name(),
            count=len(features),
        )
        tell(self.iface, text)
