"""Networks that were read from a file each, as the epochs of one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np

from ..network.errors import InputError, listing
from ..network.language import tr
from ..network.model import Network, Observations, Stations


def file_names(paths: Sequence[Path]) -> list[str]:
    """Files of one name, as in a folder for each year, are told apart by their folders.

    >>> file_names([Path("2023/dam.gsi"), Path("2024/dam.gsi"), Path("2025/may.gsi")])
    ['2023/dam.gsi', '2024/dam.gsi', 'may.gsi']
    """
    counts = Counter(path.name for path in paths)
    names = [p.name if counts[p.name] == 1 else f"{p.parent.name}/{p.name}" for p in paths]
    return names if len(set(names)) == len(names) else [str(path) for path in paths]


def epoch_names(names: Sequence[str]) -> list[str]:
    """File names without their endings, unless only those differ."""
    stems = [PurePath(name).with_suffix("").as_posix() for name in names]
    return stems if len(set(stems)) == len(stems) else list(names)


def join_epochs(networks: Mapping[str, Network]) -> Network:
    """A station is as its first network has it. Rows that name an epoch themselves keep it."""
    parts = list(networks.values())
    if len({network.crs for network in parts}) > 1:
        raise InputError(tr("The epochs are not in one CRS."), remedy=tr("Give the CRS (--crs)."))
    stations, differing = _stations([network.stations for network in parts])
    rows = Observations.join([_rows(part.among(stations), name) for name, part in networks.items()])
    warnings = [warning for network in parts for warning in network.warnings]
    if differing:
        text = tr(
            "The files hold different components of {names} fixed, or at different coordinates. "
            "The first file's are used.",
            names=listing(differing),
        )
        warnings.append(text)
    return replace(
        parts[0], stations=stations, observations=rows, warnings=tuple(dict.fromkeys(warnings))
    )


def _stations(parts: Sequence[Stations]) -> tuple[Stations, list[str]]:
    """Each id once, and the ids whose control differs between the parts."""
    every = Stations.join(parts)
    _, first, place = np.unique(every.id, return_index=True, return_inverse=True)
    held = np.where(every.fixed, every.coordinates, np.inf)
    differs = ~np.isclose(held, held[first[place]], rtol=0, atol=1e-9, equal_nan=True).all(1)
    return every.take(np.sort(first)), list(dict.fromkeys(every.id[differs].tolist()))


def _rows(network: Network, epoch: str) -> Observations:
    rows = network.observations
    return replace(rows, epoch=np.where(rows.epoch == "", epoch, rows.epoch))
