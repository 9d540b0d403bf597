import pytest
from nirengi.core.analyses import ANALYSES
from nirengi.plugin.processing.variants import algorithm_for
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsVectorLayer


@pytest.fixture
def run(qgis_app, tmp_path):
    def run(name, **values):
        algorithm, feedback = algorithm_for(ANALYSES[name]), QgsProcessingFeedback()
        algorithm.initAlgorithm()
        values["OUTPUT"] = str(tmp_path / f"{name}.gpkg")
        results, succeeded = algorithm.run(values, QgsProcessingContext(), feedback)
        return results if succeeded else feedback.textLog()

    return run


def test_the_reduced_network_goes_on_to_the_adjustment_and_never_over_its_input(
    run, reference, tmp_path
):
    folder, network = reference / "levelling-4", str(tmp_path / "network.gpkg")
    tables = [str(folder / "observations.csv")]
    made = run(
        "reduce", STATIONS=str(folder / "stations.csv"), OBSERVATIONS=tables, NETWORK=network
    )
    reduced = {"STATIONS": made["NETWORK_STATIONS"], "OBSERVATIONS": [made["NETWORK_OBSERVATIONS"]]}
    assert run("adjust", **reduced)["SUMMARY_S0"] == pytest.approx(0.6512, abs=5e-5)
    assert "holds input layers" in run("reduce", **reduced, NETWORK=network)


def test_helmert_puts_the_stations_into_the_targets_crs(run, tmp_path):
    (tmp_path / "a.csv").write_text("id,east,north\nA,0,0\nB,100,0\nC,0,100\n")
    (tmp_path / "b.csv").write_text("id,east,north\nA,500000,4400000\nB,500100,4400000\n")
    lists = {"SOURCE": str(tmp_path / "a.csv"), "TARGET": str(tmp_path / "b.csv")}
    layer = QgsVectorLayer(run("helmert", **lists, TARGET_CRS="EPSG:5254")["TRANSFORMED_LAYER"])
    point = list(layer.getFeatures())[2].geometry().asPoint()
    assert (layer.crs().authid(), point.x(), point.y()) == ("EPSG:5254", 500_000, 4_400_100)
