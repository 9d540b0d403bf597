"""Writing results so that a failed or killed run leaves earlier files as they were."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Callable, Union

from ..network.errors import FileError
from ..network.language import tr
from ..network.model import Network
from ..network.tables import Result, Table
from .csv_report import columns_csv, csv_text, table_csv
from .html_report import html_report
from .json_report import json_chunks

Content = Union[str, Callable[[], Iterable[str]]]
"""A file's text, or a function that gives it in pieces when its turn comes."""


def write_text(path: str | Path, text: str) -> None:
    """Replace a file in one step, in UTF-8. Raises FileError."""
    write_files({Path(path): text})


def write_folder(result: Result, folder: str | Path) -> list[Path]:
    """Write a CSV file for each table, result.json and report.html. Raises FileError.

    A network that the analysis made goes into the subfolder `network`, as input tables.
    """
    files = folder_files(result, Path(folder))
    write_files(files, earlier_tables(Path(folder)))
    return list(files)


def earlier_tables(folder: Path) -> list[Path]:
    """The tables of the last run in `folder`: those still headed as its columns.csv says."""
    columns: dict[str, list[str]] = {}
    for line in _lines(folder / "columns.csv"):
        table, column, *_ = [*line.split(","), ""]
        columns.setdefault(table, []).append(column)
    headers = {folder / f"{t}.csv": ",".join(c) for t, c in columns.items() if t.isidentifier()}
    return [path for path, header in headers.items() if _lines(path, 1) == [header]]


def _lines(path: Path, most: int | None = None) -> list[str]:
    try:
        with path.open(encoding="utf-8-sig") as file:
            return [line.rstrip("\n") for line in islice(file, most)]
    except (OSError, ValueError):
        return []


def folder_files(result: Result, folder: Path) -> dict[Path, Content]:
    def csv_of(table: Table) -> Content:
        return lambda: [table_csv(table, result.angles)]

    tables = {"summary": result.summary, **result.tables}
    return {
        **{folder / f"{name}.csv": csv_of(table) for name, table in tables.items()},
        folder / "columns.csv": columns_csv(result),
        folder / "result.json": lambda: json_chunks(result),
        folder / "report.html": lambda: [html_report(result)],
        **({} if result.network is None else network_files(result.network, folder / "network")),
    }


def network_files(network: Network, folder: Path) -> dict[Path, Content]:
    """A network as the two input tables."""
    from ..formats.export import input_tables

    stations, observations = map(csv_text, input_tables(network))
    return {folder / "stations.csv": stations, folder / "observations.csv": observations}


def write_files(files: Mapping[Path, Content], earlier: Iterable[Path] = ()) -> None:
    """Write every file beside its place, and only then move them all in.

    Those of the `earlier` files that are not replaced are removed, lest they pass for new ones.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            with refusing(path):
                target = Path(os.path.realpath(path))
                drafts[target] = target.parent / f".nirengi-{uuid.uuid4().hex}.tmp"
                _draft(target, drafts[target], [content] if isinstance(content, str) else content())
        for target, draft in drafts.items():
            with refusing(target):
                draft.replace(target)
        for path in set(earlier) - set(files):
            with refusing(path):
                path.unlink(missing_ok=True)
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def _draft(target: Path, draft: Path, pieces: Iterable[str]) -> None:
    if target.exists():
        check_replaceable(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("x", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(pieces)
    if target.exists():
        shutil.copymode(target, draft)


def check_replaceable(target: Path) -> None:
    """A rename would go over a read-only file or a device, and fail late on a file in Excel."""
    if not target.is_file():
        raise OSError(errno.EINVAL, tr("it is a folder or a device"))
    target.open("ab").close()


@contextlib.contextmanager
def refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = tr("Cannot write {path}: {reason}.", path=path, reason=error.strerror or error)
        remedy = tr("Choose another place, or close the program that has the file open.")
        raise FileError(message, remedy=remedy) from error
