"""Simulates the examples control-network and field-book. It uses none of Nirengi's code.

python3 tools/control_network.py
"""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pyproj import Transformer

EXAMPLES = Path(__file__).resolve().parents[1] / "resources" / "examples"
SEED = 3
CRS, CORNER = "EPSG:5254", np.array([541_000.0, 4_447_000.0, 0.0])
REFRACTION, EARTH_RADIUS = 0.13, 6_371_000.0
DIRECTION_MGON, ZENITH_MGON, DISTANCE_MM, DISTANCE_PPM = 0.3, 0.7, 1.0, 1.0
BLUNDER, BLUNDER_METRES = ("N5", "N9"), 0.012
GON = np.pi / 200

# East and north of the corner, and the ellipsoidal height. K is fixed, N new, T only sighted.
STATIONS = {
    "K1": (60.418, 520.773, 612.305),
    "K2": (640.126, 1290.544, 688.142),
    "K3": (1010.862, 70.219, 574.618),
    "N1": (210.351, 1010.907, 655.470),
    "N2": (450.694, 190.182, 561.236),
    "N3": (560.235, 700.468, 528.911),
    "N4": (1040.573, 960.031, 571.384),
    "N5": (980.947, 500.652, 497.725),
    "N6": (1330.109, 1380.816, 702.559),
    "N7": (1590.782, 940.394, 583.067),
    "N8": (1620.460, 60.725, 549.893),
    "N9": (1510.028, 490.137, 482.640),
    "N10": (2050.615, 1240.280, 664.178),
    "N11": (2080.843, 640.559, 516.452),
    "T1": (2390.297, 930.941, 640.721),
    "T2": (2090.534, 190.306, 592.084),
}
SIGHTS = {
    "K1": "N1 N3 N2",
    "K2": "N6 N4 N3 N1",
    "K3": "N2 N5 N9 N8",
    "N1": "K2 N3 K1",
    "N2": "K1 N3 N5 K3",
    "N3": "K2 N4 N5 N2 K1 N1",
    "N4": "N6 N7 N9 N5 N3 K2",
    "N5": "N4 N9 K3 N2 N3",
    "N6": "N10 N7 N4 K2",
    "N7": "N10 T1 N11 N9 N4 N6",
    "N8": "K3 N9 N11 T2",
    "N9": "N7 N11 T2 N8 K3 N5 N4",
    "N10": "T1 N11 N7 N6",
    "N11": "T1 T2 N8 N9 N7 N10",
}

# The field book covers the west of the valley, in two faces, with a plainer instrument.
BOOKED = ("K1", "K2", "K3", "N1", "N2", "N3", "N4", "N5")
FACE_MGON, FACE_MM, COLLIMATION_MGON, INDEX_MGON = 1.3, 3.0, 2.0, -1.5
WRONG_PRISM, PRISM_METRES = ("N3", "N4"), 0.0344


def truth() -> dict[str, np.ndarray]:
    return {name: CORNER + offset for name, offset in STATIONS.items()}


def tables() -> dict[str, list[list[str]]]:
    """The rows of each file, by its name."""
    random = np.random.default_rng(SEED)
    observations = [["type", "from", "to", "value", "sigma", "from_height", "to_height"]]
    tripods = {name: round(random.uniform(1.35, 1.65), 3) for name in SIGHTS}
    for at in SIGHTS:
        observations += _set_up(at, tripods, random)
    return {"stations.csv": list(_stations()), "observations.csv": observations}


def _stations() -> Iterator[list[str]]:
    yield ["id", "east", "north", "height", "fix"]
    for name, place in truth().items():
        fixed = name.startswith("K")
        yield [name, *(f"{x:.{3 if fixed else 1}f}" for x in place), "enh" if fixed else ""]


def _set_up(at: str, tripods: dict[str, float], random: np.random.Generator) -> Iterator[list[str]]:
    zero = random.uniform(0, 400)
    for to in SIGHTS[at].split():
        azimuth, zenith, slope = _sight(at, to, tripods)
        readings = [
            ("direction", (azimuth - zero) % 400, DIRECTION_MGON, 5),
            ("zenith", zenith, ZENITH_MGON, 5),
        ]
        if to in tripods:
            sigma = round(DISTANCE_MM + DISTANCE_PPM * slope / 1000, 1)
            readings += [
                ("slope_distance", slope + BLUNDER_METRES * ((at, to) == BLUNDER), sigma, 4)
            ]
        heights = [f"{tripods.get(name, 0.0):.3f}" for name in (at, to)]
        for kind, value, sigma, decimals in readings:
            noisy = value + random.normal(0, sigma / 1000)
            yield [kind, at, to, f"{noisy:.{decimals}f}", f"{sigma:g}", *heights]


def field_book() -> dict[str, str]:
    """The text of a GSI-16 file and of its control stations, by the file's name."""
    random = np.random.default_rng(SEED)
    tripods = {name: round(random.uniform(1.35, 1.65), 3) for name in BOOKED}
    records = [record for at in BOOKED for record in _round(at, tripods, random)]
    lines = [
        "*" + "".join(f"{head.format(number)}+{data:0>16} " for head, data in record)
        for number, record in enumerate(records, 1)
    ]
    control = [",".join(row) for row in _stations() if row[-1]]
    return {"survey.gsi": "\n".join(lines) + "\n", "control.csv": "\n".join(control) + "\n"}


def _round(at: str, tripods: dict[str, float], random: np.random.Generator) -> Iterator[list]:
    """A station record, the targets in face one, and the same backwards in face two."""
    yield [("41{:04}", 2), ("42....", at), ("43....", round(tripods[at] * 1e3))]
    zero, targets = random.uniform(0, 400), [to for to in SIGHTS[at].split() if to in BOOKED]
    for face, to in [(1, to) for to in targets] + [(-1, to) for to in targets[::-1]]:
        azimuth, zenith, slope = _sight(at, to, tripods)
        across, up, along = random.normal(0, [FACE_MGON, FACE_MGON, FACE_MM]) / 1000
        direction = azimuth - zero + 100 * (1 - face) + face * COLLIMATION_MGON / 1000 + across
        yield [
            ("11{:04}", to),
            ("21.322", round(direction % 400 * 1e5)),
            ("22.322", round((face * zenith + INDEX_MGON / 1000 + up) % 400 * 1e5)),
            ("31..06", round((slope + along + PRISM_METRES * ((at, to) == WRONG_PRISM)) * 1e4)),
            ("87..10", round(tripods[to] * 1e3)),
        ]


def _sight(at: str, to: str, tripods: dict[str, float]) -> tuple[float, float, float]:
    """The azimuth and the zenith angle in gon, and the slope distance."""
    instrument, axes = _geocentric(at, tripods[at])
    east, north, up = axes @ (_geocentric(to, tripods.get(to, 0.0))[0] - instrument)
    level, slope = np.hypot(east, north), np.linalg.norm([east, north, up])
    zenith = np.arctan2(level, up) - REFRACTION * slope / (2 * EARTH_RADIUS)
    return np.arctan2(east, north) / GON, zenith / GON, slope


def _geocentric(name: str, above: float) -> tuple[np.ndarray, np.ndarray]:
    """A point above a mark, and the rows east, north and up there."""
    east, north, height = truth()[name]
    lon, lat = Transformer.from_crs(CRS, "EPSG:5252", always_xy=True).transform(east, north)
    cartesian = Transformer.from_pipeline("+proj=cart +ellps=GRS80")
    point = np.array(cartesian.transform(lon, lat, height + above))
    lon, lat = np.radians([lon, lat])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    eastwards = np.array([-np.sin(lon), np.cos(lon), 0])
    return point, np.array([eastwards, np.cross(up, eastwards), up])


if __name__ == "__main__":
    for file_name, rows in tables().items():
        path = EXAMPLES / "control-network" / file_name
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    for file_name, text in field_book().items():
        (EXAMPLES / "field-book" / file_name).write_text(text, encoding="ascii")
