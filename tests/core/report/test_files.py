import csv
from dataclasses import replace

import pytest
from nirengi.core.formats.reading import read_network
from nirengi.core.network.errors import FileError
from nirengi.core.report.csv_report import csv_text
from nirengi.core.report.files import write_files, write_folder, write_text
from support.drawn import drawn_result
from support.networks import simulated

NAMES = ["=1+1", "+A", "-B", "@C", "-12", "007", 'Işık, "üst"', "a\nb", "P8"]


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out") / "new" / "folder"
    network = simulated()[0]
    write_folder(replace(drawn_result(names=NAMES), analysis="other", network=network), folder)
    return folder


def test_a_folder_holds_every_table(folder):
    tables = {f"{name}.csv" for name in ("summary", "stations", "observations", "sides", "columns")}
    others = {"result.json", "report.html", "network"}
    assert {path.name for path in folder.iterdir()} == tables | others


def test_a_network_that_the_analysis_made_can_be_read_again(folder):
    network = read_network([folder / "network" / n for n in ("stations.csv", "observations.csv")])
    assert network.observations.value == pytest.approx(simulated()[0].observations.value)


def test_no_name_becomes_a_formula(folder):
    ids = [row["id"] for row in rows_of(folder / "stations.csv")]
    assert ids == ["'=1+1", "'+A", "'-B", "'@C", *NAMES[4:]]


def test_negative_numbers_written_as_text_are_left_alone():
    cells = ["-0-30-15.5", "-1e-05", "-1.5"]
    assert csv_text({"value": cells}).split() == ["value", *cells]


def test_csv_is_in_the_units_that_columns_csv_states(folder):
    distance, direction = rows_of(folder / "observations.csv")[:2]
    assert (distance["residual"], direction["residual"], distance["w"]) == ("4", "1", "")
    units = {(row["table"], row["column"]): row["unit"] for row in rows_of(folder / "columns.csv")}
    assert units["observations", "residual"] == "mm, mgon"


def test_only_text_beyond_ascii_has_a_byte_order_mark(folder):
    assert (folder / "stations.csv").read_bytes().startswith(b"\xef\xbb\xbfid,")
    assert (folder / "network" / "stations.csv").read_bytes().startswith(b"id,")


def test_a_failure_in_the_last_file_leaves_the_first_as_it_was(tmp_path):
    def disk_fills():
        yield "half"
        raise OSError(28, "No space left on device")

    write_text(tmp_path / "a.txt", "earlier")
    with pytest.raises(FileError, match=r"b\.txt: No space left"):
        write_files({tmp_path / "a.txt": "later", tmp_path / "b.txt": disk_fills})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "earlier"}


def test_a_folder_is_not_replaced_by_a_file(tmp_path):
    with pytest.raises(FileError, match="folder"):
        write_text(tmp_path, "text")


def test_a_link_is_followed_and_the_permissions_kept(tmp_path):
    target, link = tmp_path / "target.html", tmp_path / "link.html"
    target.write_text("earlier")
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "σ")
    assert (target.read_text(encoding="utf-8"), target.stat().st_mode & 0o777) == ("σ", 0o640)
