"""Adjust a network and test its observations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..adjustment import results as adjusted
from ..adjustment import tabulate
from ..adjustment.estimator import Solution
from ..adjustment.options import ModelOptions
from ..adjustment.solving import solution_warnings, solve_network
from ..network.arrays import Array
from ..network.errors import counted, listing
from ..network.language import tr
from ..network.model import Network
from ..network.options import option
from ..network.progress import Progress, part, silent
from ..network.tables import Finding, Result, one_row
from ..quality.levels import critical_w, global_limits, noncentrality
from ..quality.results import OBSERVATIONS, SUMMARY
from ..quality.statistics import RowStatistics
from .analysis import Analysis


@dataclass(frozen=True)
class AdjustOptions(ModelOptions):
    """The model, and how to test it."""

    alpha0: float = option(
        0.001,
        "Level of Baarda's test",
        "The share of good observations that it flags.",
        limits=(1e-9, 0.5),
        section="Statistics",
    )
    power: float = option(
        0.8,
        "Power",
        "The probability of finding a blunder of the minimal detectable size.",
        limits=(0.5, 0.9999),
        section="Statistics",
    )
    modes: int = option(
        3,
        "Weakest motions",
        "How many of the covariance matrix's largest eigenvalues to give, with their motions.",
        limits=(0, 10),
        section="Statistics",
    )


def adjust(
    network: Network, options: AdjustOptions | None = None, progress: Progress = silent
) -> Result:
    """Adjust `network` by least squares, with every precision measure and test."""
    options = options or AdjustOptions()
    solution = solve_network(network, options, part(progress, 0, 0.85))
    progress(0.85, tr("Computing precision"))
    places, map_crs = tabulate.map_places(solution)
    tests = _test_columns(solution, options)
    summary = {**tabulate.summary_values(solution), **_test_summary(solution, options, tests)}
    columns = {**tabulate.observation_columns(solution), **tests}
    tables = [
        tabulate.station_table(solution, places),
        tabulate.by_observation(solution, OBSERVATIONS, columns, places),
        tabulate.side_table(solution, places),
        tabulate.orientation_table(solution),
        *tabulate.mode_tables(solution, places, options.modes),
    ]
    return Result(
        analysis="adjust",
        title=network.title or tr("Adjustment"),
        options=options,
        summary=one_row(SUMMARY, summary),
        tables={table.spec.name: table for table in tables if len(table)},
        verdict=_verdict(solution, summary, tests),
        warnings=(*solution_warnings(solution), *_epoch_warning(network)),
        angles=network.angles,
        map_crs=map_crs,
        checksum=network.checksum(),
    )


def _test_columns(solution: Solution, options: AdjustOptions) -> dict[str, Array]:
    values, enabled = RowStatistics.of(solution), solution.model.network.observations.enabled
    status = np.select(
        [~enabled, ~values.controlled, np.abs(values.w) > critical_w(options.alpha0)],
        ["disabled", "uncontrolled", "suspect"],
        "ok",
    )
    mdb = values.mdb(noncentrality(options.alpha0, options.power))
    return {"w": values.w, "tau": values.tau, "t": values.t, "mdb": mdb, "status": status}


def _test_summary(
    solution: Solution, options: AdjustOptions, tests: dict[str, Array]
) -> dict[str, Any]:
    lower, upper = global_limits(solution.dof, 1 - solution.confidence)
    return {
        "global_passed": lower <= solution.vtpv <= upper if solution.dof else np.nan,
        "global_lower": lower if solution.dof else np.nan,
        "global_upper": upper if solution.dof else np.nan,
        "critical_w": critical_w(options.alpha0),
        "outliers": int((tests["status"] == "suspect").sum()),
    }


def _verdict(
    solution: Solution, summary: dict[str, Any], tests: dict[str, Array]
) -> tuple[Finding, ...]:
    if not solution.dof or np.isnan(tests["w"]).all():
        return (Finding(tr("Nothing can be tested: the network has no redundancy."), False),)
    if summary["global_passed"]:
        text = tr("Global test passed: s0 = {s0:.2f}, f = {dof}.", **summary)
    elif solution.vtpv > summary["global_upper"]:
        text = tr(
            "Global test failed: s0 = {s0:.2f}, f = {dof}. There are blunders, strained control "
            "or too small sigmas.",
            **summary,
        )
    else:
        text = tr(
            "Global test failed: s0 = {s0:.2f}, f = {dof}. The observations are better than their "
            "sigmas say.",
            **summary,
        )
    row = int(np.nanargmax(np.abs(tests["w"])))
    worst = tr(
        "{flagged} flagged. The worst is {observation} (row {row}): "
        "|w| = {w:.2f} against {limit:.2f}.",
        flagged=counted(summary["outliers"], "outlier"),
        observation=solution.model.network.describe(row),
        row=solution.model.network.observations.origins.row[row],
        w=abs(tests["w"][row]),
        limit=summary["critical_w"],
    )
    return Finding(text, bool(summary["global_passed"])), Finding(worst, not summary["outliers"])


def _epoch_warning(network: Network) -> list[str]:
    rows = network.observations
    epochs = rows.epoch[rows.enabled]
    if (epochs == epochs[0]).all():
        return []
    names = listing(np.unique(epochs))
    return [tr("The epochs {names} were adjusted as one, as if nothing had moved.", names=names)]


ANALYSIS = Analysis(
    name="adjust",
    title="Adjust a network",
    help="Adjust levelling, total-station and GNSS observations by least squares, test them for "
    "blunders, and give the precision of every station.",
    options=AdjustOptions,
    run=adjust,
    tables=(
        SUMMARY,
        adjusted.STATIONS,
        OBSERVATIONS,
        adjusted.SIDES,
        adjusted.ORIENTATIONS,
        adjusted.MODES,
        adjusted.PRINCIPAL_COMPONENTS,
    ),
)
