"""The columns that the tests add to an adjustment's result tables."""

from __future__ import annotations

from dataclasses import replace

from ..adjustment import results as adjusted
from ..adjustment.results import COUNT, FLAG, NUMBER, SMALL, TEXT
from ..network.tables import Column

SUMMARY = replace(
    adjusted.SUMMARY,
    columns=(
        *adjusted.SUMMARY.columns,
        Column("global_passed", FLAG, "Global test passed", "vᵀPv lies between its limits"),
        Column("global_lower", NUMBER, "Lower limit", "Of vᵀPv in the two-sided global test", 3),
        Column("global_upper", NUMBER, "Upper limit", "Of vᵀPv in the two-sided global test", 3),
        Column("critical_w", NUMBER, "Critical w", "Baarda's critical value"),
        Column("outliers", COUNT, "Flagged outliers", "Observations that fail the test", 0, True),
    ),
)

OBSERVATIONS = replace(
    adjusted.OBSERVATIONS,
    columns=(
        *adjusted.OBSERVATIONS.columns,
        Column("w", NUMBER, "w", "Baarda's test value, with the sign of Pv", brief=True),
        Column("tau", NUMBER, "τ", "Pope's test value"),
        Column("t", NUMBER, "t", "Heck's test value"),
        Column("mdb", SMALL, "MDB", "Minimal detectable bias", 1, True),
        Column(
            "status", TEXT, "Status", "ok, suspect, rejected, uncontrolled or disabled", brief=True
        ),
    ),
)
