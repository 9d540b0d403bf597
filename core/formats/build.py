"""The network from tables, whether they come from files or from QGIS layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..network.errors import InputError, listing
from ..network.language import tr
from ..network.model import Network, Observations, Stations
from ..network.origins import Origins
from ..network.progress import Progress, silent
from .cells import text_of
from .coordinates import coordinate_epochs, holds_coordinates, holds_epochs, with_stations
from .epochs import join_epochs
from .fields import OBSERVATION_FIELDS, STATION_FIELDS, Field, recognise
from .limits import check_shape
from .observation_table import first_mentions, read_observations
from .raw import InputOptions, RawTable
from .sheet import Faults, Sheet
from .station_table import read_stations


def build_network(
    stations: RawTable | None,
    observations: Sequence[RawTable],
    options: InputOptions,
    progress: Progress = silent,
) -> Network:
    """Check every row and convert to metres and radians; one refusal lists all faults.

    Without a table of stations, they are made from the ids that the observations name.
    Tables of coordinates with their precision, in place of observations, are epochs.
    """
    given = [table for table in observations if holds_coordinates(table)]
    if given or (stations is not None and not observations and holds_epochs(stations)):
        observed = [table for table in observations if table not in given]
        return _with_coordinates(stations, given, observed, options)
    faults = Faults()
    progress(0.0, tr("Reading stations"))
    sheets = [_sheet(table, OBSERVATION_FIELDS, faults) for table in observations]
    if stations is None:
        points = _named_stations(sheets)
    else:
        points = read_stations(_sheet(stations, STATION_FIELDS, faults), options)
    index = {name: row for row, name in enumerate(points.id.tolist())}
    parts = []
    for done, sheet in enumerate(sheets):
        progress(0.2 + 0.8 * done / len(sheets), tr("Reading observations"))
        parts.append(read_observations(sheet, index, options))
    faults.refuse()
    if not len(points):
        names = listing(table.name for table in ([stations] if stations else observations))
        message = tr("There are no stations in {names}.", names=names)
        raise InputError(message, remedy=tr("Check the tables chosen."))
    rows = parts[0] if len(parts) == 1 else Observations.join(parts or [Observations.of([])])
    warnings = tuple(dict.fromkeys(faults.warnings))
    return Network(points, rows, options.crs, options.angles, warnings=warnings)


def _with_coordinates(
    stations: RawTable | None,
    given: list[RawTable],
    observed: list[RawTable],
    options: InputOptions,
) -> Network:
    """Where nothing is observed, stations with sigmas are the first epoch themselves."""
    if stations is not None and not observed and holds_coordinates(stations):
        return coordinate_epochs([stations, *given], options)
    network = coordinate_epochs(given, options)
    if observed:
        return join_epochs({"": build_network(stations, observed, options), "given": network})
    if stations is None:
        return network
    return with_stations(network, build_network(stations, [], options).stations)


def _sheet(table: RawTable, fields: Sequence[Field], faults: Faults) -> Sheet:
    check_shape(table.name, len(table.origins), len(table.columns))
    return Sheet(_without_empty_rows(table, fields), fields, faults)


def _without_empty_rows(table: RawTable, fields: Sequence[Field]) -> RawTable:
    """A spreadsheet that is opened as a layer brings its empty rows along as features."""
    headings = {**recognise(table.columns, fields), **table.mapping}.values()
    empty: Sequence[int] = range(len(table.origins))
    if table.points is not None:
        empty = np.flatnonzero(np.isnan(table.points[:, 0])).tolist()
    columns = [table.columns[heading] for heading in headings if heading in table.columns]
    for cells in columns:
        if empty:
            blanks = {cell for cell in set(cells) if not text_of(cell)}
            empty = [row for row in empty if cells[row] in blanks] if blanks else []
    if not empty or not columns:
        return table
    kept = np.setdiff1d(np.arange(len(table.origins)), empty)
    return replace(
        table,
        columns={h: [cells[row] for row in kept.tolist()] for h, cells in table.columns.items()},
        origins=table.origins.take(kept),
        points=None if table.points is None else table.points[kept],
    )


def _named_stations(sheets: Sequence[Sheet]) -> Stations:
    ids: dict[str, int] = {}
    origins = []
    for sheet in sheets:
        new = {name: row for name, row in first_mentions(sheet).items() if name not in ids}
        ids.update(new)
        origins.append(sheet.origins.take(np.array(list(new.values()), int)))
    return Stations.of(list(ids), origins=Origins.join(origins)) if ids else Stations.of([])
