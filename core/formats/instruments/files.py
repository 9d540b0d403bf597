"""Recognises instrument and exchange files by their content, and hands each to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...network.errors import FileError
from ...network.language import tr
from ...network.model import Network
from ...network.progress import Progress, part, silent
from ..delimited import decode, marked_encoding
from ..epochs import file_names
from ..limits import check_shape, read_bytes
from ..raw import InputOptions
from . import dini, dynadjust, gsi, starnet
from .assembly import assemble
from .marks import levelling_ids
from .options import ImportOptions, import_options
from .survey import Survey

_BYTES_SEARCHED = 64_000
_LINE_END = re.compile(r"\r{0,2}\n|\r")
_PADDING = "\ufeff\x00\x1a\x02\x03\x04"
"""Byte-order marks, and what serial transfers and DOS leave at the ends of lines."""
_STATIONS, _MEASUREMENTS = "DynAdjust stations", "DynAdjust measurements"


class _Format(NamedTuple):
    matches: Callable[[Sequence[str]], bool]
    read: Callable[[Survey], None]


_FORMATS = {
    "Leica GSI": _Format(gsi.is_gsi, gsi.read_gsi),
    "Trimble DiNi M5": _Format(dini.is_dini, dini.read_dini),
    _STATIONS: _Format(dynadjust.is_stations, dynadjust.read_stations),
    _MEASUREMENTS: _Format(dynadjust.is_measurements, dynadjust.read_measurements),
    "STAR*NET": _Format(starnet.is_starnet, starnet.read_starnet),
}


def recognise(path: Path | str) -> str | None:
    """The name of the file's format, from its first lines; None if it is none of these."""
    data = read_bytes(Path(path), _BYTES_SEARCHED)
    text = data.decode(marked_encoding(data) or "latin-1", "ignore")
    lines = [line[:400] for line in _lines(text) if line.strip()]
    if text.lstrip().startswith(("<", "PK\x03")):
        return None
    return next((name for name, found in _FORMATS.items() if found.matches(lines)), None)


def read_instrument_files(
    paths: Sequence[Path | str],
    options: InputOptions,
    progress: Progress = silent,
    hold_parts: bool = True,
) -> Network:
    """One network from all the files. `options` may be ImportOptions.

    Turn `hold_parts` off where control comes from elsewhere: unconnected levelling then stays free.
    """
    surveys = _surveys(paths, import_options(options), part(progress, 0, 0.8))
    progress(0.8, tr("Reading observations"))
    return assemble(surveys, hold_parts)


def levelled_ids(paths: Sequence[Path | str], options: InputOptions) -> dict[str, int]:
    """The ids in levelling runs, from which the user picks the marks, and their visits."""
    return levelling_ids(_surveys(paths, import_options(options), silent))


def _surveys(
    paths: Sequence[Path | str], options: ImportOptions, progress: Progress
) -> list[Survey]:
    formats = _with_companions({Path(path): _format(Path(path)) for path in paths})
    surveys = []
    for done, (path, name) in enumerate(zip(formats, file_names(list(formats)))):
        progress(done / len(formats), tr("Reading {name}", name=name))
        text, warnings = decode(name, read_bytes(path), options.encoding)
        lines = _lines(text)
        check_shape(name, len(lines))
        share = part(progress, done / len(formats), (done + 1) / len(formats))
        surveys.append(Survey(name, lines, options, share, warnings=warnings))
        _FORMATS[formats[path]].read(surveys[-1])
    return surveys


def _format(path: Path) -> str:
    name = recognise(path)
    if name is None:
        raise FileError(
            tr("{name} is not an instrument file that Nirengi knows.", name=path.name),
            remedy=tr("It reads Leica GSI, DiNi M5, STAR*NET and DynAdjust files."),
        )
    return name


def _with_companions(formats: dict[Path, str]) -> dict[Path, str]:
    """DynAdjust splits a job into two files of one name: either brings the other along."""
    found = dict(formats)
    for has, lacks, suffix in (
        (_MEASUREMENTS, _STATIONS, ".stn"),
        (_STATIONS, _MEASUREMENTS, ".msr"),
    ):
        for path, name in formats.items() if lacks not in formats.values() else ():
            other = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
            if name == has and other.is_file() and recognise(other) == lacks:
                found[other] = lacks
    return dict(sorted(found.items(), key=lambda item: item[1] != _STATIONS))


def _lines(text: str) -> list[str]:
    return [line.strip(_PADDING) for line in _LINE_END.split(text)]
