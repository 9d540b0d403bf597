"""One function an analysis. The dock, Processing and the command line all call these."""

from __future__ import annotations

from . import adjust, checks, helmert, reduce
from .analysis import Analysis

ANALYSES: dict[str, Analysis] = {
    analysis.name: analysis
    for analysis in (
        adjust.ANALYSIS,
        checks.ANALYSIS,
        reduce.ANALYSIS,
        helmert.ANALYSIS,
    )
}  # fmt: skip
