"""Control stations are tested after the observations, and take the blame that is theirs."""

import numpy as np
import pytest
from support.blunders import adjusted, having, levelling, spoiled
from support.networks import simulated

CORNERS = (0, 4, 20, 24)


def displaced(network, station, shift):
    coordinates = network.stations.coordinates.copy()
    coordinates[station] += shift
    return network.with_stations(coordinates=coordinates)


def test_a_wrong_fixed_station_costs_no_observation():
    network = spoiled(displaced(simulated(25, fixed=CORNERS)[0], 4, [0.08, -0.05, 0]), {60: 25})
    result = adjusted(network, snoop=True)
    control = result["control"]
    assert having(result, "rejected", "suspect") == [60]
    assert control["status"].tolist() == ["ok", "suspect", "ok", "ok"]
    assert (control["d_east"][1], control["d_north"][1]) == pytest.approx((-0.08, 0.05), abs=0.012)
    assert not result.figure("global_passed")


def test_the_test_value_is_what_letting_the_station_go_gains():
    network = displaced(simulated(25, fixed=CORNERS)[0], 20, [0.04, 0, 0])
    held = adjusted(network)
    freed = adjusted(
        network.with_stations(fixed=network.stations.fixed & (np.arange(25) != 20)[:, None])
    )
    control = held["control"]
    assert control["test"][2] == pytest.approx(held.figure("vtpv") - freed.figure("vtpv"), rel=1e-3)
    assert control["d_east"][2] == pytest.approx(freed["stations"]["shift_east"][20], abs=1e-5)
    assert (control["dof"][2], control["status"][2]) == (2, "suspect")


def test_two_stations_cannot_say_which_of_them_is_wrong():
    network = displaced(simulated(16, fixed=(0, 15))[0], 15, [0.06, 0.06, 0])
    control = adjusted(network, snoop=True)["control"]
    assert control["status"].tolist() == ["suspect"] * 2
    assert (control["inseparable"].tolist(), control["dof"].tolist()) == ([1, 1], [1, 1])


def test_stations_that_explain_the_misfit_about_as_well_are_a_group():
    """A shift along the side between them tells on neither more than on the other."""
    network = displaced(simulated(16, fixed=(0, 3, 15))[0], 3, [0.05, 0, 0])
    control = adjusted(network, snoop=True)["control"]
    assert control["status"].tolist() == ["suspect", "suspect", "ok"]
    assert control["inseparable"][:2].tolist() == [1, 1]


def test_two_wrong_stations_are_found_one_after_the_other():
    network = simulated(25, fixed=(*CORNERS, 2, 12, 22))[0]
    network = displaced(displaced(network, 2, [0, 0.06, 0]), 22, [0.06, 0, 0])
    control = adjusted(network, snoop=True)["control"]
    assert control["id"][control["status"] == "suspect"].tolist() == ["P2", "P22"]
    assert np.isnan(control["inseparable"]).all()


def test_without_a_search_a_blunder_leaves_the_control_untested():
    result = adjusted(spoiled(simulated(25, fixed=CORNERS)[0], {112: 60}))
    assert set(result["control"]["status"]) == {"ok", "untested"}


def test_a_wrong_weighted_coordinate_is_rejected():
    network = displaced(simulated(25)[0], 24, [0, 0.2, 0])
    sigma = np.where(np.isin(np.arange(25), CORNERS)[:, None], [0.005, 0.005, np.nan], np.nan)
    result = adjusted(network.with_stations(sigma=sigma), snoop=True)
    table = result["outliers"]
    assert (table["from"].tolist(), table["component"].tolist()) == (["P24"], ["north"])
    assert result["control"]["status"].tolist() == ["ok", "ok", "ok", "rejected"]
    assert result["stations"]["shift_north"][24] == pytest.approx(-0.2, abs=0.01)


def test_a_benchmark_and_its_only_line_share_the_blame():
    spurs = levelling([(0, 4), (1, 4), (2, 4), (3, 4), (4, 5), (4, 5), (4, 5)], fixed=(0, 1, 2, 3))
    result = adjusted(spoiled(spurs, {1: 30, 5: 30}), snoop=True)
    assert (having(result, "rejected"), having(result, "suspect")) == ([5], [1])
    assert result["search"]["stage"].tolist() == ["free datum", "with control"]
    assert result["control"]["status"].tolist() == ["ok", "suspect", "ok", "ok"]


def test_parts_that_only_control_joins_are_all_searched():
    lines = [(0, 1)] * 3 + [(2, 3)] * 3
    result = adjusted(spoiled(levelling(lines, fixed=(0, 2)), {1: 30, 4: -30}), snoop=True)
    assert having(result, "rejected", "suspect") == [1, 4]


@pytest.mark.parametrize("robust", ["l1", "tukey"])
def test_wrong_control_does_not_mislead_a_search_through_the_robust_estimate(robust):
    network = spoiled(displaced(simulated(9, seed=121, fixed=(0, 8))[0], 8, 5), {2: 300})
    result = adjusted(network, snoop=True, test="tau", robust=robust)
    assert (having(result, "rejected"), having(result, "suspect")) == ([2], [])
