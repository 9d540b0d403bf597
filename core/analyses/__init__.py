"""One function an analysis. The dock, Processing and the command line all call these."""

from __future__ import annotations

from . import (
    adjust,
    checks,
    compare,
    deform,
    design,
    experiment,
    helmert,
    optimise,
    reduce,
    robustness,
    simulate,
)
from .analysis import Analysis

ANALYSES: dict[str, Analysis] = {
    analysis.name: analysis
    for analysis in (
        adjust.ANALYSIS,
        experiment.ANALYSIS,
        compare.ANALYSIS,
        robustness.ANALYSIS,
        deform.ANALYSIS,
        design.ANALYSIS,
        optimise.ANALYSIS,
        simulate.ANALYSIS,
        checks.ANALYSIS,
        reduce.ANALYSIS,
        helmert.ANALYSIS,
    )
}  # fmt: skip
