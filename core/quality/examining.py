"""An adjustment with all that the options ask for: parameters, variances, robustness, search."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..adjustment.estimator import Solution
from ..adjustment.parameters import Terms
from ..network.arrays import Flags
from ..network.language import tr
from ..network.model import Network
from ..network.progress import Progress, part, silent
from .cleaning import Cleaned, clean
from .control import control_tests
from .downdates import using
from .extras import Extras, extra_parameters
from .levels import critical_w
from .naming import named_rows
from .options import QualityOptions
from .reliability import SMALL_NETWORK
from .robust import RobustFit, robust_constants, robust_fit
from .variance import Components, estimate_components
from .variance_model import variance_model

NO_WEIGHT = 0.01
"""The share of its weight under which a robust estimator has rejected an observation."""
_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class _Robust(Solution):
    """Robust coordinates and residuals, with the precision of the least-squares `fit`."""

    fit: Solution

    @cached_property
    def vtpv(self) -> float:
        return self.fit.vtpv


@dataclass(frozen=True, eq=False)
class Examined:
    """`solution` has the coordinates and residuals to show. They are those of `cleaned`, unless
    they are the `robust` estimate. `detailed` says whether a solve for each row is affordable.
    """

    options: QualityOptions
    solution: Solution
    cleaned: Cleaned
    rejected: Flags
    suspect: Flags
    robust: RobustFit | None
    components: Components | None
    extras: Extras | None
    detailed: bool
    warnings: tuple[str, ...]


def examine(network: Network, options: QualityOptions, progress: Progress = silent) -> Examined:
    robust_constants(options)
    extras = extra_parameters(network, options, part(progress, 0, 0))
    terms, components, used = extras.terms if extras else None, None, options
    warnings: list[str] = []
    if options.variance_components or options.distance_parts or options.levelling_parts:
        network, components, warnings = _with_variances(
            network, options, terms, part(progress, 0, 0.6)
        )
        used, progress = _as_weighted(options), part(progress, 0.6, 1)
    if options.robust:
        solution, cleaned, fit = _robustly(network, used, terms, progress)
    else:
        cleaned, fit = clean(network, used, progress, terms), None
        solution = cleaned.solution
    detailed = options.full_reliability or solution.observation_count <= SMALL_NETWORK
    if detailed and not (options.snoop or options.robust):
        cleaned = replace(cleaned, control=control_tests(solution, options, part(progress, 1, 1)))
    rejected = cleaned.rejected
    if fit is not None and not options.snoop:
        rejected = rejected & (fit.factors < NO_WEIGHT)
    if fit is not None and not fit.settled:
        warnings.append(tr("The robust weights were still changing after the last round."))
    if options.robust == "l1" and not options.snoop:
        warnings += _l1_warnings(solution.model.network, options)
    suspect, notes = cleaned.suspect | cleaned.rejected & ~rejected, (*cleaned.warnings, *warnings)
    return Examined(
        options, solution, cleaned, rejected, suspect, fit, components, extras, detailed, notes
    )


def _robustly(
    network: Network, options: QualityOptions, terms: Terms | None, progress: Progress
) -> tuple[Solution, Cleaned, RobustFit]:
    """What the estimator leaves large residuals on is tested against least squares without it."""
    unsearched = replace(options, snoop=False)
    plain = clean(network, unsearched, part(progress, 0, 0.2), terms, without_gross=True)
    start = plain.solution
    kept = named_rows(start.model.network, options.keep, len(network.observations))
    fit = robust_fit(start, options, kept, part(progress, 0.2, 0.7))
    fit = replace(fit, factors=fit.factors * ~plain.rejected)
    hints = np.argsort(-fit.misfit)[: (fit.misfit > critical_w(options.alpha0)).sum()]
    searched = replace(options, snoop=True)
    cleaned = clean(network, searched, part(progress, 0.7, 0.9), terms, hints)
    if len(hints) and cleaned.control is not None and cleaned.control.failed.any():
        # Wrong control leaves large residuals on good observations, which mislead the search.
        cleaned = clean(network, searched, part(progress, 0.9, 1), terms)
    if options.snoop:
        return cleaned.solution, cleaned, fit
    rest = using(start, start.model.network.observations.enabled & ~cleaned.rejected)
    return _Robust(rest.model, fit.point, rest.normals, fit.iterations, rest), cleaned, fit


def _l1_warnings(network: Network, options: QualityOptions) -> Iterator[str]:
    used = network.observations.enabled
    if network.observations.correlation[used][:, used].count_nonzero():
        yield tr(
            "The L1 coordinates ignore the correlations between observations. The other robust "
            "estimators use them."
        )
    if options.keep:
        yield tr(
            "L1 has no weights to restore: in its coordinates a restored observation counts no "
            "more than any other outlier."
        )


def _as_weighted(options: QualityOptions) -> QualityOptions:
    """For a network whose sigmas already hold what these options add."""
    return replace(options, vector_factor=1.0, vector_centring=0.0)


def _with_variances(
    network: Network, options: QualityOptions, terms: Terms | None, progress: Progress
) -> tuple[Network, Components, list[str]]:
    """Blunders spoil the variances and wrong variances the search, so the two take turns. The
    first search is by τ, which does not trust the stated sigmas.
    """
    searching, count = bool(options.snoop or options.robust), len(network.observations)
    first = replace(options, snoop=searching, test="tau", part_size=None)
    cleaned = clean(network, first, part(progress, 0, 0.2), terms)
    rows = cleaned.solution.model.network.observations.take(np.arange(count))
    model, warnings = variance_model(cleaned.solution.model.network, options), []
    for turn in range(_ROUNDS):
        now = part(progress, 1 - 0.8 * 0.5**turn, 1 - 0.4 * 0.5**turn)
        enabled = _without_outliers(cleaned)
        found = estimate_components(using(cleaned.solution, enabled), model, part(now, 0, 0.7))
        network = network.with_observations(
            sigma=found.sigmas[:count], correlation=rows.correlation
        )
        if not searching:
            break
        again = replace(_as_weighted(options), snoop=True)
        cleaned = clean(network, again, part(now, 0.7, 1), terms)
        if np.array_equal(enabled, _without_outliers(cleaned)):
            break
    else:
        warnings.append(tr("The search and the variance components do not quite agree."))
    if not found.settled:
        warnings.append(tr("The variance components were still changing after the last round."))
    return network, found, warnings


def _without_outliers(cleaned: Cleaned) -> Flags:
    enabled = cleaned.solution.model.network.observations.enabled.copy()
    for outlier in cleaned.outliers:
        enabled[outlier.rows] = False
    return enabled
