"""A command's input files, with the columns that `--map` names."""

from __future__ import annotations

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..formats.build import build_network
from ..formats.fields import OBSERVATION_FIELDS, STATION_FIELDS, Field
from ..formats.headers import holds_observations
from ..formats.raw import InputOptions, RawTable
from ..formats.reading import read_network, read_tables
from ..formats.station_lists import read_station_list
from ..network.errors import OptionError, listing
from ..network.language import tr
from ..network.model import Network
from ..network.progress import Progress


def read_input(arguments: argparse.Namespace, options: InputOptions, progress: Progress) -> Network:
    """With `--map` every input is a table, and only the first can be the stations."""
    if not arguments.map:
        return read_network(arguments.files, options, progress)
    mapping = _mapping(arguments.map)
    tables = [table for path in arguments.files for table in read_tables(path, options.encoding)]
    observations = [_mapped(table, mapping, OBSERVATION_FIELDS) for table in tables]
    stations = None
    if not _has_sights(observations[0]):
        stations, observations = _mapped(tables[0], mapping, STATION_FIELDS), observations[1:]
    _check_used(mapping, [table for table in (stations, *observations) if table is not None])
    return build_network(stations, observations, options, progress)


def read_lists(
    arguments: argparse.Namespace, names: Sequence[str], options: InputOptions
) -> list[Network]:
    """The lists of coordinates of these names, each in its own CRS."""
    given = vars(arguments)
    return [
        read_station_list(given[name], replace(options, crs=given[f"{name}_crs"] or options.crs))
        for name in names
    ]


def _mapping(pairs: Sequence[str]) -> dict[str, str]:
    known = list(dict.fromkeys(field.name for field in (*STATION_FIELDS, *OBSERVATION_FIELDS)))
    parts = [pair.partition("=") for pair in pairs]
    wrong = ["".join(part) for part in parts if not part[1] or part[0] not in known]
    if wrong:
        raise OptionError(
            tr("--map takes FIELD=COLUMN, not {given}.", given=listing(wrong)),
            remedy=tr("The fields are {names}.", names=", ".join(known)),
        )
    return {name: heading for name, _, heading in parts}


def _mapped(table: RawTable, mapping: Mapping[str, str], fields: Sequence[Field]) -> RawTable:
    names, headings = {field.name for field in fields}, {"", *table.columns}
    return replace(
        table, mapping={k: v for k, v in mapping.items() if k in names and v in headings}
    )


def _has_sights(table: RawTable) -> bool:
    headings = [*table.columns, *(name for name, heading in table.mapping.items() if heading)]
    return holds_observations(replace(table, columns=dict.fromkeys(headings, ())))


def _check_used(mapping: Mapping[str, str], tables: Sequence[RawTable]) -> None:
    used = {name for table in tables for name in table.mapping}
    unused = [f"{name}={heading}" for name, heading in mapping.items() if name not in used]
    if unused:
        raise OptionError(
            tr("No table has the column of --map {given}.", given=listing(unused)),
            remedy=tr("Write the heading exactly as the file does, and give the stations first."),
        )
