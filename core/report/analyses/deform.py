"""The deformation analysis's JSON, nested by comparison."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...network.tables import Result, Table

WORST_BY = {"displacements": "d", "kinematics": "T"}
DETAILS = ("stations", "series", "contours")
_GLOBAL = ("R", "h", "T", "critical", "passed")
_PAIR = ("from", "to", "since_first", "since_last", "latest", "date", "until")


def json_document(result: Result, document: dict[str, Any]) -> dict[str, Any]:
    """Each comparison holds its own global test and its stations."""
    table, shifts = result["comparisons"], result["displacements"]
    rows = [dict(zip(table.data, row)) for row in zip(*map(table.values, table.data))]
    nested = [_comparison(row, shifts) for row in rows]
    flat = {k: v for k, v in document.items() if k not in ("displacements", "contours")}
    return {**flat, "comparisons": nested}


def _comparison(row: dict[str, Any], shifts: Table) -> dict[str, Any]:
    own = shifts.take((shifts["from"] == row["from"]) & (shifts["to"] == row["to"]))
    return {
        **{name: value for name, value in row.items() if name not in _GLOBAL},
        "global": {"stations": row["stations"], **{name: row[name] for name in _GLOBAL}},
        "stations": replace(own, data={k: v for k, v in own.data.items() if k not in _PAIR}),
    }
