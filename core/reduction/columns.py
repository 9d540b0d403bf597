"""The further columns of the input tables that reductions read, and refusals of their rows."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..formats.fields import fold, split_unit
from ..network.arrays import Flags, Floats
from ..network.errors import InputError, Problem
from ..network.language import tr
from ..network.model import Network, Observations, Stations

HEADINGS = {
    "face": ("face", "durum"),
    "temperature": ("temperature", "temp", "sıcaklık"),
    "pressure": ("pressure", "basınç"),
    "humidity": ("humidity", "nem"),
    "edm_scale": ("edm_scale",),
    "edm_constant": ("edm_constant",),
    "staff_scale": ("staff_scale",),
    "eccentricity": ("eccentricity", "dış_merkezlik"),
    "centre_direction": ("centre_direction", "center_direction", "merkez_doğrultusu"),
    "undulation": ("undulation", "geoid", "ondülasyon", "jeoit"),
}
UNITS = {
    "temperature": ("°C", "C"),
    "pressure": ("hPa", "mbar"),
    "humidity": ("%",),
    "edm_scale": ("ppm",),
    "edm_constant": ("mm",),
    "staff_scale": ("ppm",),
    "eccentricity": ("m",),
    "undulation": ("m",),
}


def column(table: Observations | Stations, name: str, default: float | None = None) -> Floats:
    """A further column, with `default` in its gaps and where the table lacks it."""
    values = np.full(len(table), np.nan)
    for heading in _headings(table.extra, name):
        _check_unit(heading, name)
        values = np.where(np.isnan(values), table.extra[heading], values)
    return values if default is None else np.where(np.isnan(values), default, values)


def without(extra: Mapping[str, Floats], *names: str) -> dict[str, Floats]:
    """The further columns less those that were applied, so that none is applied twice."""
    used = {heading for name in names for heading in _headings(extra, name)}
    return {heading: values for heading, values in extra.items() if heading not in used}


def refuse(network: Network, wrong: Flags, message: str, remedy: str) -> None:
    """Refuse the `wrong` observations, if there are any."""
    origins = network.observations.origins
    problems = [
        Problem(network.describe(row), (origins[row],)) for row in np.flatnonzero(wrong).tolist()
    ]
    if problems:
        raise InputError(message, problems, remedy)


def _headings(extra: Mapping[str, Floats], name: str) -> list[str]:
    known = {fold(heading) for heading in HEADINGS[name]}
    return [heading for heading in extra if fold(split_unit(heading)[0]) in known]


def _check_unit(heading: str, name: str) -> None:
    stated = split_unit(heading)[1]
    if stated and stated not in [unit.lower() for unit in UNITS.get(name, ())]:
        raise InputError(
            tr("The column {heading} states a unit that is not converted.", heading=heading),
            remedy=tr(
                "Name it {name} and give it in {unit}.",
                name=name,
                unit=UNITS[name][0] if name in UNITS else tr("the job's angle unit"),
            ),
        )
