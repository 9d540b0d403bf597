"""From snapshots of layers to a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...core.formats.build import build_network
from ...core.formats.raw import InputOptions
from ...core.network.model import Network
from ...core.network.progress import Progress, part, silent
from .source import LayerSource


def read_layers(
    stations: LayerSource | None,
    observations: Sequence[LayerSource],
    options: InputOptions,
    progress: Progress = silent,
) -> Network:
    """The network in these layers. Without a CRS in `options` the station layer's is used."""
    sources = [*([stations] if stations else []), *observations]
    share = 0.7 / max(len(sources), 1)
    tables = [
        source.table(source is stations, part(progress, i * share, (i + 1) * share))
        for i, source in enumerate(sources)
    ]
    station_table = tables.pop(0) if stations else None
    if stations:
        options = replace(options, crs=options.crs or stations.column_crs)
    network = build_network(station_table, tables, options, part(progress, 0.7, 1))
    notes = [note for source in sources for note in source.warnings]
    return replace(network, warnings=(*notes, *network.warnings))
