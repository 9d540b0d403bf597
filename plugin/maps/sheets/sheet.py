"""The description of a printed sheet, and the one that suits any result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Union

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ....core.analyses.analysis import Analysis
from ....core.network.errors import counted
from ....core.network.language import tr
from ....core.network.options import describe
from ....core.report.excerpts import cell
from ...compat import plain

Text = Union[str, Mapping[str, str]]
"""One text, or one for each epoch."""


@dataclass(frozen=True)
class Epochs:
    """`layer` has one row for each of `names`, in its `field`.

    Every layer with that field is printed for one epoch at a time.
    """

    layer: str
    field: str
    names: Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """`facts` fill the title block by their label; empty ones drop out, as do empty `columns`."""

    title: str
    facts: Mapping[str, Text]
    table: str
    columns: Sequence[str]
    epochs: Epochs | None = None


@dataclass(frozen=True)
class Stored:
    """A result as its file has it, with values in the units that people read."""

    analysis: Analysis
    options: Mapping[str, Any]
    layers: Mapping[str, QgsVectorLayer]

    def rows(self, name: str, *fields: str) -> list[dict[str, Any]]:
        """Those of `fields` that the table has, or all; no rows if there is no such table."""
        if name not in self.layers:
            return []
        layer = self.layers[name]
        names = [field for field in layer.fields().names() if field in fields or not fields]
        request = QgsFeatureRequest().setSubsetOfAttributes(names, layer.fields())
        return [{n: plain(feature[n]) for n in names} for feature in layer.getFeatures(request)]

    def summary(self) -> dict[str, Any]:
        return next(iter(self.rows(self.analysis.tables[0].name)), {})

    def choice(self, name: str) -> str:
        """The label of what was chosen for an option."""
        choices = {option.name: option.choices for option in describe(self.analysis.options)}
        return (choices.get(name) or {}).get(self.options.get(name, ""), "")


def percent(level: float | None) -> str:
    return "" if level is None else tr("{level:g} %", level=100 * level)


def named(names: Sequence[str]) -> str:
    """The number comes first, since a title block may have room for only some of the names."""
    return f"{counted(len(names), 'station')}: {', '.join(names)}" if names else ""


def plain_sheet(stored: Stored) -> Sheet:
    """The summary's brief figures, and the brief columns of the stations or of the first table."""
    head, *others = stored.analysis.tables
    summary, present = stored.summary(), [spec for spec in others if spec.name in stored.layers]
    facts = {
        heading(stored.layers[head.name], column.name): cell(summary[column.name], column.decimals)
        for column in head.columns
        if column.name in summary and column.brief
    }
    facts[tr("Confidence level")] = percent(summary.get("confidence"))
    table = min(present, key=lambda spec: spec.name != "stations", default=head)
    columns = [column.name for column in table.columns if column.brief]
    return Sheet(stored.analysis.title, facts, table.name, columns)


def heading(layer: QgsVectorLayer, field: str) -> str:
    return str(layer.attributeDisplayName(layer.fields().indexOf(field)))
