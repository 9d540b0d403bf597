"""Plans without values, on the simulated grids of `support.networks`."""

import numpy as np
from nirengi.core.network.model import Network, Observations, Stations
from support.networks import grid, rows_over


def stations_only(count=9, seed=1, fixed=()):
    truth, held = grid(count, seed)[0], np.isin(np.arange(count), fixed)[:, None]
    stations = Stations.of([f"P{k}" for k in range(count)], coordinates=truth, fixed=held)
    return Network(stations, Observations.of([]))


def triangulated_plan(kinds, count=9, seed=1, fixed=(), **columns):
    rows = rows_over(grid(count, seed)[1], kinds, **columns)
    return Network(stations_only(count, seed, fixed).stations, rows)
