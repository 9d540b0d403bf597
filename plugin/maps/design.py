"""The map of a plan: its ellipses, how well each line is checked, and the lines worth adding."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.design.targets import REDUNDANCY_LIMITS, redundancy_classes
from ...core.network.arrays import number_groups
from ...core.network.language import tr
from ...core.network.tables import Result, Table
from . import network, palette, styles
from .layer import MapLayer

LINE_LOOKS = (
    (palette.VERMILION, 0.7, "dash"),
    (palette.ORANGE, 0.55, "solid"),
    (palette.SKY, 0.35, "solid"),
    (palette.GREEN, 0.25, "solid"),
)
"""Colour, width and dashes for each class of redundancy, from the worst."""
_BEST_LINES = 5


def layers(result: Result) -> list[MapLayer]:
    return [
        stations(result["stations"]),
        *network.precision(result),
        *_gains(result),
        redundancy(result["observations"]),
        *field_list(result),
    ]


def stations(table: Table) -> MapLayer:
    layer = network.stations(table)
    style: Any = layer.style
    style.updateCategoryLabel(style.categoryIndexForValue("adjusted"), tr("To be determined"))
    return layer


def class_labels() -> list[str]:
    edges = REDUNDANCY_LIMITS
    inner = [f"r {low:g} – {high:g}" for low, high in zip(edges, edges[1:])]
    return [
        tr("r under {limit:g}", limit=edges[0]),
        *inner,
        tr("r over {limit:g}", limit=edges[-1]),
    ]


def redundancy(table: Table) -> MapLayer:
    """Every observation, the least checked on top."""
    steps = " ".join(f'WHEN "redundancy" < {x} THEN {k}' for k, x in enumerate(REDUNDANCY_LIMITS))
    state = f'CASE WHEN "redundancy" IS NULL THEN 4 {steps} ELSE 3 END'
    looks = (*LINE_LOOKS, (palette.GREY, 0.2, "dot"))
    labelled = zip((*class_labels(), tr("Switched off")), looks)
    classes = {str(k): (label, styles.line(*look)) for k, (label, look) in enumerate(labelled)}
    found = {"status": redundancy_classes(table["redundancy"]).astype(str)}
    style = styles.categorised(replace(table, data=found), "status", classes)
    style.setClassAttribute(state)
    return MapLayer(table.spec.name, table.spec.title, table, style)


def field_list(result: Result) -> list[MapLayer]:
    """Lines that are measured more than once say how often."""
    table = result["field_list"]
    pair = number_groups(*np.sort([table["from"], table["to"]], axis=0))
    times = 'CASE WHEN "repetitions" > 1 THEN "repetitions" || \'×\' END'
    labels, style = styles.notes(times, palette.BLACK, 7), styles.single(styles.line(palette.GREY))
    shown = bool((table["repetitions"] > 1).any() and pair.max() < styles.MOST_LABELS)
    return [MapLayer("field_list", table.spec.title, table, style, labels, visible=shown)]


def _gains(result: Result) -> list[MapLayer]:
    if "gains" not in result.tables:
        return []
    table, style = result["gains"], styles.single(styles.line(palette.PURPLE, 0.5, "dash"))
    best = table.take(np.flatnonzero(table["gain"] > 0)[:_BEST_LINES])
    labels = styles.notes("'−' || format_number(\"gain\", 1) || ' %'", palette.PURPLE, 7.5)
    return [
        MapLayer("best_gains", tr("Best lines to add"), best, style, labels, visible=False),
        MapLayer("gains", table.spec.title, table, style.clone(), visible=False),
    ]
