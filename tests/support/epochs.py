"""Simulated epochs of one network, with planted movements, and a dense comparison of them."""

import numpy as np
from nirengi.core.network.model import Network, Observations, Stations
from support.dense import dense_adjustment
from support.networks import GNSS, LEVELLING, PLANE, SPATIAL, grid, measured, rows_over

AXES_OF = {LEVELLING: [2], PLANE: [0, 1], SPATIAL: [0, 1, 2], GNSS: [0, 1, 2]}


def moves(count, planted):
    """Displacements in metres, from millimetres by station number."""
    shifts = np.zeros((count, 3))
    for station, millimetres in planted.items():
        shifts[station] = np.divide(millimetres, 1000)
    return shifts


def monitored(shifts, kinds=PLANE, seed=1, noise=1.0, names=None, objects=(), missing=None):
    """The first epoch, and one more for each array of `shifts`.

    `kinds` and `noise` may be lists with an entry for each epoch. `missing` gives the stations
    that an epoch lacks, by its number.
    """
    count, parts = len(shifts[0]), []
    truth, edges = grid(count)
    role = np.where(np.isin(range(count), objects), "object", "")
    stations = Stations.of([f"P{k}" for k in range(count)], coordinates=truth, role=role)
    for k, shift in enumerate([0, *shifts]):
        own, scatter = (each[k] if isinstance(each, list) else each for each in (kinds, noise))
        kept = edges[~np.isin(edges, (missing or {}).get(k, [])).any(1)]
        rows = rows_over(kept, own, epoch=names[k] if names else "ABCDEFGH"[k])
        parts.append(
            measured(Network(stations, rows), truth + shift, (seed, k), scatter).observations
        )
    return Network(stations, Observations.join(parts))


def one_epoch(network, name):
    rows = network.observations
    return Network(network.stations, rows.take(np.flatnonzero(rows.epoch == name)), network.crs)


def dense_comparison(network, axes, names="AB", datums=(None, None)):
    """d, Qd⁺, h and the pooled variance factor as a textbook has them, for equal defects."""
    first, second = (
        dense_adjustment(one_epoch(network, name), axes, datum)
        for name, datum in zip(names, datums)
    )
    size = len(axes) * len(network.stations)
    values, vectors = np.linalg.eigh(first.design.T @ first.weights @ first.design)
    free = vectors[:size, values < 1e-10 * values[-1]]
    onto = np.eye(size) - free @ np.linalg.pinv(free)
    change = onto @ (second.coordinates - first.coordinates)[:, axes].ravel()
    cofactors = onto @ (first.cofactors + second.cofactors)[:size, :size] @ onto
    variance = (first.vtpv + second.vtpv) / (first.dof + second.dof)
    return change, np.linalg.pinv(cofactors, 1e-9), size - first.defect, variance


def rows_of(table, **values):
    return table.take(np.all([table[name] == value for name, value in values.items()], 0))


def vectors(table, prefix="d_"):
    """Millimetres east, north and up; 0 for an axis that the table lacks."""
    zeros = np.zeros(len(table))
    axes = ("east", "north", "height")
    return 1000 * np.column_stack([table.data.get(prefix + axis, zeros) for axis in axes])
