"""East and north: growth from the given stations, then clusters for what that does not reach."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...network.arrays import Array, Flags, Floats, Ints
from .docking import Cluster, dock
from .frame import Frame
from .graph import parts_of
from .growth import Tick, grow
from .sights import NOWHERE, Sights

ARBITRARY_BASE = 1000.0
"""Metres between the first two stations of a network that nothing gives a scale."""


def _seeds(sights: Sights) -> Ints:
    """One row a line: polar legs, then lengths, then headings, between well-observed stations."""
    degree = np.bincount(sights.station, minlength=sights.count)
    weaker = np.minimum(degree[sights.station], degree[sights.other])
    order = np.lexsort((-weaker, sights.family < 0, np.isnan(sights.length)))
    return order[sights.station[order] > sights.other[order]]


def _cluster(sights: Sights, seed: int, tick: Tick) -> Cluster:
    """The figure that grows from one line, laid along the north axis."""
    scaled = bool(np.isfinite(sights.length[seed]))
    position = np.full(sights.count, NOWHERE)
    position[sights.other[seed]] = 0
    position[sights.station[seed]] = sights.length[seed] if scaled else ARBITRARY_BASE
    start = Frame(sights if scaled else sights.without_lengths(), position, northed=False)
    frame = grow(start, tick, mirror_free=True)
    line = frame.position[sights.station] - frame.position[sights.other]
    scales = (sights.length / abs(line))[np.isfinite(sights.length / abs(line))]
    scale = np.median(scales) if len(scales) and not scaled else 1.0
    lines = np.bincount(sights.family[~np.isnan(line) & (sights.family >= 0)]) // 2
    handed = lines.max(initial=0) > 1 or frame.placed.sum() < 3
    return Cluster(frame.position * scale, frame.turn, frame.ambiguous, len(scales) > 0, handed)


def _clusters(sights: Sights, tick: Tick) -> Iterator[Cluster]:
    """Clusters from every line that no earlier cluster holds."""
    seeds = _seeds(sights)
    while len(seeds):
        cluster = _cluster(sights, seeds[0], tick)
        inside = ~np.isnan(cluster.position)
        held = inside[sights.station[seeds]] & inside[sights.other[seeds]]
        if inside.sum() == 2:  # A bare length can be a poorer seed than the same line's heading.
            held &= np.isnan(sights.length[seeds]) == np.isnan(sights.length[seeds[0]])
        seeds = seeds[~held]
        yield cluster


def _open_sights(frame: Frame, halves: Floats, adrift: Flags) -> Sights:
    """The sights of unplaced stations, except those too poorly observed to be placed at all."""
    sights = frame.sights
    ties = np.bincount(sights.station, minlength=sights.count) + (~np.isnan(halves)).sum(axis=1)
    hopeful = frame.placed | (ties > 1) | adrift
    unplaced = ~frame.placed[sights.station] | ~frame.placed[sights.other]
    return sights.take(unplaced & hopeful[sights.station] & hopeful[sights.other])


def _dock_clusters(frame: Frame, halves: Floats, parts: Ints, invent: bool, tick: Tick) -> bool:
    """Dock the clusters that are held; failing that, the largest of each part without a datum."""
    adrift = (np.bincount(parts, frame.placed)[parts] < 2) & invent
    docked, loose = False, {}
    for cluster in _clusters(_open_sights(frame, halves, adrift), tick):
        members = np.flatnonzero(~np.isnan(cluster.position))
        if frame.placed[members].all():
            continue
        if dock(cluster, frame, halves, anyhow=False):
            docked = True
            if len(members) > 2:
                break
        elif adrift[members[0]] and len(members) > loose.get(parts[members[0]], (0,))[0]:
            loose[parts[members[0]]] = len(members), cluster
    return docked or sum(dock(cluster, frame, halves, True) for _, cluster in loose.values()) > 0


def place_in_plane(sights: Sights, plane: Floats, invent: bool, tick: Tick) -> tuple[Floats, Flags]:
    """`plane` (east, north) filled as far as the sights reach, and the ambiguous stations.

    With `invent`, parts that have too little given get an arbitrary datum.
    """
    position: Array = plane[:, 1] + 1j * plane[:, 0]
    position[np.isnan(position)] = NOWHERE
    parts = parts_of(sights.station, sights.other, sights.count)
    ambiguous = np.zeros(sights.count, bool)
    while True:
        frame = grow(Frame(sights, position, northed=True), tick)
        halves = np.where(frame.placed[:, None], np.nan, plane)
        done = frame.placed[sights.station].all()
        done = done or not _dock_clusters(frame, halves, parts, invent, tick)
        position, ambiguous = frame.position, ambiguous | frame.ambiguous
        if done:
            found = np.column_stack([position.imag, position.real])
            return np.where(np.isnan(plane), found, plane), ambiguous
