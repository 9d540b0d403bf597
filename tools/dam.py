"""Simulates the example resources/examples/dam. It uses none of Nirengi's code.

python3 tools/dam.py

The heights, and the settlements of stations 11 to 22, are those that Uysal published for the
Alibey dam in Istanbul. The positions, the reference stations' behaviour and all levelling are
invented.
"""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parents[1] / "resources" / "examples" / "dam"
SEED = 1
CENTRE, CREST_AZIMUTH = np.array([409_100.0, 4_552_400.0]), np.radians(62)
EPOCHS = ("1987-04", "1999-05", "2004-05", "2009-05", "2011-05")
MM_PER_ROOT_KM, DETOUR = 1.5, 1.4
MISSING = {"2004-05": "20"}
BLUNDER, BLUNDER_METRES = ("2009-05", "15", "18"), 0.01

# Metres along the crest towards the left bank and downstream, the height in 1987, and the
# millimetres since then in each later epoch.
STILL = (0, 0, 0, 0)
REFERENCE = {
    "1": (235, -40, 47.90, (-14.6, -21.5, -24.8, -29.0)),
    "2": (205, 10, 41.11, (-10.7, -13.8, -19.5, -21.3)),
    "3": (228, 62, 32.95, STILL),
    "4": (190, 105, 26.59, (-6.5, -12.6, -16.3, -21.2)),
    "5": (165, 160, 19.10, STILL),
    "6": (-168, 4, 34.71, STILL),
    "7": (-195, 52, 34.98, STILL),
    "8": (-205, -35, 36.02, STILL),
    "9": (-238, 14, 36.66, STILL),
    "10": (-222, 105, 36.94, STILL),
}
OBJECT = {
    "11": (-105, 0, 34.77, (-90.7, -129.9, -170.8, -178.7)),
    "12": (0, 0, 34.72, (-206.4, -290.2, -386.3, -404.8)),
    "13": (105, 0, 34.74, (-147.5, -224.1, -299.8, -308.9)),
    "14": (-100, 52, 23.00, (-12.3, -40.7, -90.5, -62.4)),
    "15": (0, 52, 22.08, (-189.5, -263.1, -384.3, -378.2)),
    "16": (100, 52, 23.27, (-2.3, -21.1, -40.4, -21.8)),
    "17": (-92, 100, 20.91, (-24.3, -45.1, -83.1, -67.0)),
    "18": (0, 100, 20.30, (-124.0, -193.9, -339.5, -337.8)),
    "19": (92, 100, 21.16, (-1.6, -18.0, -55.0, -41.3)),
    "20": (-80, 150, 15.92, (-17.5, -8.7, -37.0, -17.1)),
    "21": (0, 150, 15.58, (-45.3, -111.1, -288.7, -279.8)),
    "22": (80, 150, 16.30, (-35.5, -59.4, -116.7, -97.7)),
}
STATIONS = {**REFERENCE, **OBJECT}
LINES = (
    "9 6 11 12 13 2 1 3 2 4 3 5 4",
    "9 8 6 7 9 10 7 14 15 16 4 19 18 17 10 20 21 22 5",
    "8 7 17 14 11 15 12 16 13 4",
    "6 14 18 15 19 16",
    "20 17 21 18 22 19 5",
)


def position(name: str) -> np.ndarray:
    along, down = STATIONS[name][:2]
    sin, cos = np.sin(CREST_AZIMUTH), np.cos(CREST_AZIMUTH)
    return CENTRE + along * np.array([sin, cos]) + down * np.array([cos, -sin])


def height(name: str, epoch: str) -> float:
    first, later = STATIONS[name][2:]
    return first + (0, *later)[EPOCHS.index(epoch)] / 1000


def tables() -> dict[str, list[list[str]]]:
    """The rows of each file, by its name."""
    random = np.random.default_rng(SEED)
    observations = [["epoch", "type", "from", "to", "value", "sigma", "length"]]
    for epoch in EPOCHS:
        observations += _levelling(epoch, random)
    return {"stations.csv": list(_stations()), "observations.csv": observations}


def _stations() -> Iterator[list[str]]:
    yield ["id", "east", "north", "height", "role"]
    for name in STATIONS:
        place = [f"{x:.2f}" for x in (*position(name), height(name, EPOCHS[0]))]
        yield [name, *place, "reference" if name in REFERENCE else "object"]


def _levelling(epoch: str, random: np.random.Generator) -> Iterator[list[str]]:
    for line in LINES:
        marks = [name for name in line.split() if name != MISSING.get(epoch)]
        for start, end in zip(marks, marks[1:]):
            length = DETOUR * np.linalg.norm(position(end) - position(start)) / 1000
            sigma = round(MM_PER_ROOT_KM * np.sqrt(length), 2)
            rise = height(end, epoch) - height(start, epoch) + random.normal(0, sigma / 1000)
            rise += BLUNDER_METRES * ((epoch, end, start) == BLUNDER)
            yield [epoch, "height_diff", start, end, f"{rise:.5f}", f"{sigma:g}", f"{length:.3f}"]


if __name__ == "__main__":
    for file_name, rows in tables().items():
        with (FOLDER / file_name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
