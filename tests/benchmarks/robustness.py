"""The cost of a robustness analysis beside that of the adjustment, its memory, and Cancel.

A case is a shape of shapes.py, or spatial, with a number of stations.
"""

import argparse
import resource
import sys
import time
from contextlib import suppress

import numpy as np
from benchmarks import shapes
from nirengi.core.analyses.adjust import adjust
from nirengi.core.analyses.robustness import robustness
from nirengi.core.network.errors import CancelledError
from support.networks import SPATIAL, grid, rows_over

CASES = ("levelling:2000", "plane:2000", "free:2000", "gnss:2000", "spatial:2000")
MOST_TIMES, MOST_MB = 30, 1024


def spatial(count):
    truth, edges = grid(count)
    return shapes.network_over(truth, rows_over(edges, SPATIAL), [0, count - 1])


def ticks(analysis, network, cancel_at=2.0):
    """CPU seconds at the start, at each report of progress, and at the end."""
    times = [time.process_time()]

    def progress(share, _):
        times.append(time.process_time())
        if share > cancel_at:
            raise CancelledError

    with suppress(CancelledError):
        analysis(network, None, progress)
    return np.array([*times, time.process_time()])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    print("case             adjust s  robustness s  ratio  longest silence s  cancel s  peak MB")
    met = True
    for case in parser.parse_args().cases:
        shape, count = case.split(":")
        network = (spatial if shape == "spatial" else getattr(shapes, shape))(int(count))
        floor = min(np.ptp(ticks(adjust, network)) for _ in range(2))
        run, cancelled = ticks(robustness, network), ticks(robustness, network, 0.06)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"{case:16} {floor:8.2f} {np.ptp(run):13.2f} {np.ptp(run) / floor:6.1f} "
            f"{np.diff(run).max():18.2f} {np.diff(cancelled)[-1]:9.3f} {peak:8.0f}",
            flush=True,
        )
        met &= np.ptp(run) <= MOST_TIMES * floor and peak <= MOST_MB
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
