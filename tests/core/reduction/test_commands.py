import json

import numpy as np
import pytest
from nirengi.core.cli.main import main


def command(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_reduced_tables_adjust_at_once(capsys, tmp_path):
    (tmp_path / "s.csv").write_text("id,height,fix\nA,10,h\nB,,\n")
    runs = "type,from,to,value,length,Sıcaklık\ndh,A,B,50.001,1,30\ndh,B,A,-49.999,1,30\n"
    (tmp_path / "o.csv").write_text(runs, encoding="utf-8")
    files = tmp_path / "s.csv", tmp_path / "o.csv"
    command(capsys, "reduce", *files, "--staff-expansion", 24, "--out", tmp_path / "out")
    reduced = [tmp_path / "out" / "network" / f"{n}.csv" for n in ("stations", "observations")]
    assert command(capsys, "adjust", *reduced)["stations"][1]["height"] == pytest.approx(60.012)


@pytest.mark.parametrize(
    ("cells", "sigmas"),
    [
        ((",,4,", ",,40,", ",,4,"), 0.3 * np.sqrt([4, 40, 4])),
        ((",1,,", ",9,,", ",1,,"), [1, 3, 1]),
        ((",1,,3", ",9,,2", ",1,,"), [3**-0.5, 3 / 2**0.5, 1]),
        ((",1,,", ",,40,", ",,4,"), [1, 0.3 * 40**0.5, 0.6]),
        (("0.2,1,,", ",1,,", ",1,,"), [0.2, 1, 1]),
    ],
)
def test_means_of_runs_weigh_as_their_runs_do(capsys, tmp_path, cells, sigmas):
    forward, back, others = cells
    (tmp_path / "s.csv").write_text("id,height,fix\nA,0,h\nB,,\nC,,\n")
    (tmp_path / "o.csv").write_text(
        f"type,from,to,value,sigma,length,setups,repetitions\ndh,A,B,1.000,{forward}\n"
        f"dh,B,A,-1.030,{back}\ndh,B,C,1.000,{others}\ndh,C,A,-2.001,{others}\n"
    )
    command(capsys, "reduce", tmp_path / "s.csv", tmp_path / "o.csv", "--out", tmp_path / "out")
    reduced = [tmp_path / "out" / "network" / f"{n}.csv" for n in ("stations", "observations")]
    # Three ways from A to B: forward, back, and through C.
    true = np.average([1.000, 1.030, 1.001], weights=1 / np.square(sigmas) / [1, 1, 2])
    height = command(capsys, "adjust", *reduced)["stations"][1]["height"]
    assert height == pytest.approx(true, abs=1e-9)


def test_helmert_takes_adjusted_stations_and_a_crs_for_each_list(capsys, tmp_path):
    adjusted = "id,east,north,sigma_east,fix\nA,0,0,0,en\nB,100,0,1,\nC,0,100,1,\nD,50,50,1,\n"
    (tmp_path / "a.csv").write_text(adjusted)
    control = "id,x,y\nC,4400000,500100\nA,4400000,500000\nB,4399900,500000\n"
    (tmp_path / "b.csv").write_text(control)
    flags = "--target-crs", "EPSG:5254", "--axes", "ne"
    result = command(capsys, "helmert", tmp_path / "a.csv", tmp_path / "b.csv", *flags)
    assert not [text for text in result["warnings"] if "sigma_east" in text]
    last = result["transformed"][3]
    assert (last["east"], last["north"]) == pytest.approx((500_050, 4_399_950), abs=1e-6)
