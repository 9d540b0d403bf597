"""Registers the checkout as the package `nirengi`, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent
OUTSIDE = ROOT.parent / "shared" / "outside"

if "nirengi" not in sys.modules:
    spec = importlib.util.spec_from_file_location(
        "nirengi", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    sys.modules["nirengi"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["nirengi"])

# Some tests take their expected values from pyproj directly.
importlib.import_module("nirengi.core.geodesy.proj").load_pyproj()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=20,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outside():
    """The folder of other people's files, which are read in place and never copied."""
    if not OUTSIDE.is_dir():
        pytest.skip("other people's files are not part of the project: ../shared/outside is absent")
    return OUTSIDE


@pytest.fixture(scope="session")
def reference():
    """The folder of published networks."""
    return ROOT / "tests" / "reference"
