"""A plan's rows: making them for lines, and giving them the sigmas of their instruments."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..adjustment.diagnosis import ONE_SPOT, row_problems
from ..adjustment.instrument import modelled_sigmas
from ..adjustment.options import ModelOptions
from ..geodesy.frames import EllipsoidFrame, Geometry
from ..geodesy.systems import EarthSystem, system
from ..network.arrays import Floats, Ints, complete
from ..network.errors import InputError, OptionError, listing
from ..network.language import tr
from ..network.model import Kind, Network, Observations
from ..network.origins import Origins, Source
from .instruments import SURVEYS, Instrument, read_instruments
from .lines import among, distinct, lengths, observed
from .options import PlanOptions, TargetOptions

REPETITIONS = "repetitions"
"""The column that says how often a row is measured. Its sigma is that of the mean."""
KM = 1000.0

Chosen = TypeVar("Chosen", bound=ModelOptions)


def on_grid(network: Network, options: Chosen) -> Chosen:
    """Grid or ground changes a plan's precision by parts in ten thousand, so it need not say."""
    unsaid = options.observed is None and system(network.crs).kind == "projected"
    return replace(options, observed="grid") if unsaid else options


def flat_points(network: Network) -> Floats:
    """Metres east, north and up, in any CRS: good for lengths and neighbours."""
    reference, points = system(network.crs), np.array(network.stations.coordinates)
    if isinstance(reference, EarthSystem) and reference.kind != "projected":
        frame = EllipsoidFrame(reference, 0)
        state = frame.enter(points)
        state[:, 2] = np.nan_to_num(state[:, 2])
        return frame.geometry(state).tangent()[0] if complete(state).any() else points
    return points


def repetitions(network: Network) -> Floats:
    rows = network.observations
    columns = [column for name, column in rows.extra.items() if name.lower() == REPETITIONS]
    counts = np.nan_to_num(columns[0], nan=1.0) if columns else np.ones(len(rows))
    wrong = ((counts < 1) | (counts % 1 != 0)) & (rows.component == 0)
    if wrong.any():
        raise InputError(
            tr("Some repetitions are not whole numbers from 1."),
            row_problems(network, wrong, tr("cannot be measured that often")),
            tr("Correct them. To leave a row out, switch it off."),
        )
    return counts


def with_instruments(network: Network, options: PlanOptions) -> Network:
    """The plan with sigmas for the rows that lack one and name an instrument or are repeated.

    A levelling line that says nothing of its length is as long as it is on the map.
    """
    rows, points, counts = network.observations, flat_points(network), repetitions(network)
    unsaid = rows.of_kind(Kind.HEIGHT_DIFF) & np.isnan(rows.length) & np.isnan(rows.setups)
    drawn = np.maximum(lengths(points, np.c_[rows.at, rows.to]), 1.0)
    rows = replace(rows, length=np.where(unsaid, drawn, rows.length))
    sigma, instruments = rows.sigma.copy(), read_instruments(options.instruments)
    models = [(rows.group == n, i.model(options, network.angles)) for n, i in instruments.items()]
    for chosen, model in (*models, (counts > 1, options)):
        wanted = np.flatnonzero(chosen & np.isnan(sigma))
        if len(wanted):
            part = replace(network, observations=rows.take(wanted))
            single = modelled_sigmas(part, Geometry(points), model)
            sigma[wanted] = single / np.sqrt(counts[wanted])
    return replace(network, observations=replace(rows, sigma=sigma))


def rows_along(sights: Ints, instrument: Instrument) -> Observations:
    """One measurement along each of `sights`: consecutive rows, without values or sigmas."""
    kinds, count = np.array(instrument.survey.kinds), len(sights)
    return Observations.of(
        np.tile(kinds, count),
        component=np.tile(np.arange(len(kinds)) * (kinds == Kind.VECTOR), count),
        at=np.repeat(sights[:, 0], len(kinds)),
        to=np.repeat(sights[:, 1], len(kinds)),
        group=instrument.name,
        origins=Origins.of(Source(tr("plan")), np.repeat(np.arange(count) + 1, len(kinds))),
    )


def in_sets(added: Observations, present: Observations) -> Observations:
    """New rows whose directions join the first set that their station has."""
    directions = np.flatnonzero(present.of_kind(Kind.DIRECTION) & present.enabled)[::-1]
    first = np.full(np.r_[added.at, present.at, 0].max() + 1, -1)
    first[present.at[directions]] = directions
    sets, epochs = (np.append(c, "")[first[added.at]] for c in (present.set, present.epoch))
    return replace(added, set=sets, epoch=epochs)


def new_sights(network: Network, sights: Ints, instrument: Instrument) -> Ints:
    """Those within the instrument's range that the plan has no such row for, on or off.

    A line that needs no sight is given once.
    """
    survey, rows = instrument.survey, network.observations
    sights = sights if survey.sighted else distinct(sights)
    length = lengths(flat_points(network), sights)
    planned = among(sights, observed(rows, rows.of_kind(*survey.kinds)), directed=survey.sighted)
    return sights[~planned & (length > ONE_SPOT) & (length <= (instrument.reach or np.inf))]


def chosen_instrument(network: Network, options: TargetOptions) -> Instrument:
    """The instrument of that name or method; else the one that the plan uses most."""
    instruments, rows = read_instruments(options.instruments), network.observations
    names = [name for name in instruments if (rows.group == name).any()]
    used = max(names, key=lambda name: np.count_nonzero(rows.group == name), default="")
    wanted = options.instrument or used or _method(rows)
    by_method = {each.method: each for each in reversed(instruments.values())}
    found = instruments.get(wanted) or by_method.get(wanted)
    if found is None:
        raise OptionError(
            tr("The list of instruments has no '{name}'.", name=wanted),
            remedy=tr("Add it, or choose from: {names}.", names=listing(instruments)),
        )
    return found


def _method(rows: Observations) -> str:
    """The method that gives most of the rows; GNSS where there are none."""
    return max(SURVEYS, key=lambda name: np.count_nonzero(rows.of_kind(*SURVEYS[name].kinds)))


def minutes_along(instrument: Instrument, length: Floats) -> Floats:
    """The time of one measurement along lines of this length."""
    return instrument.minutes + instrument.minutes_km * length / KM
