"""The choices of the tests and of the search for outliers."""

from __future__ import annotations

from dataclasses import dataclass

from ..adjustment.options import ModelOptions
from ..network.options import option


@dataclass(frozen=True)
class LevelOptions(ModelOptions):
    """The model, and the levels that minimal detectable biases rest on."""

    alpha0: float = option(
        0.001,
        "Level of Baarda's test",
        "The share of good observations that it flags.",
        limits=(1e-9, 0.5),
        section="Statistics",
    )
    power: float = option(
        0.8,
        "Power",
        "The probability of finding a blunder of the minimal detectable size.",
        limits=(0.5, 0.9999),
        section="Statistics",
    )


@dataclass(frozen=True)
class SearchOptions(LevelOptions):
    """The model, and how its outliers are found."""

    snoop: bool = option(
        False,
        "Search for outliers",
        "Reject the worst observation, readjust and repeat, in a free datum; then offer each one "
        "back and test the control stations. Without it outliers are only flagged.",
    )
    test: str = option(
        "baarda",
        "Outlier test",
        "Baarda's test trusts the stated sigmas. Pope's and Heck's take their scale from the "
        "residuals.",
        choices={"baarda": "Baarda (w)", "tau": "Pope (τ)", "t": "Heck (t)"},
        section="Outliers",
    )
    alpha: float = option(
        0.05,
        "Level of τ and t",
        "The probability that they flag any observation of a network without blunders.",
        limits=(1e-9, 0.5),
        section="Outliers",
    )
    search_types: tuple[str, ...] = option(
        (),
        "Search these types alone",
        "Adjust and search each of these types by itself first, and reject no other type.",
        choices={
            "height_diff": "Height differences",
            "direction": "Directions",
            "angle": "Angles",
            "azimuth": "Azimuths",
            "distance": "Distances",
            "slope_distance": "Slope distances",
            "zenith": "Zenith angles",
            "vector": "Vectors",
        },
        section="Outliers",
    )
    part_size: int | None = option(
        None,
        "Search in parts of",
        "Search overlapping parts of this many stations first, 15 to 20 as a rule, since many "
        "observations dull τ and t.",
        unit="stations",
        limits=(6, 1000),
        section="Outliers",
    )
    reject: tuple[str, ...] = option(
        (),
        "Accepted rejections",
        "Observations to reject whatever the test says, each as its row (19) or as "
        "row/type/from/to (19/distance/A/B).",
        section="Outliers",
    )
    keep: tuple[str, ...] = option(
        (),
        "Restored observations",
        "Observations that may be flagged but never rejected, each as its row (19) or as "
        "row/type/from/to (19/distance/A/B).",
        section="Outliers",
    )
