"""What XLSX and ODS share: a ZIP archive of XML parts, and sheets that hold tables."""

from __future__ import annotations

import io
import zipfile
import zlib
from dataclasses import dataclass, field

from ..network.errors import FileError
from ..network.language import tr
from .headers import find_header, table_of_rows
from .limits import LARGEST_UNPACKED, check_shape, check_size
from .raw import RawTable
from .safe_xml import Handler, parse_xml

_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    ValueError,
)


def damaged(name: str) -> FileError:
    return FileError(
        tr("{name} is damaged, or is not an XLSX or ODS workbook.", name=name),
        remedy=tr("Save it again, without a password, as XLSX, ODS or CSV."),
    )


class Archive:
    """A workbook's parts. Its unpacked size is checked before anything is unpacked."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_FAULTS as error:
            raise damaged(name) from error
        parts = self._zip.infolist()
        check_size(name, sum(part.file_size for part in parts), LARGEST_UNPACKED)
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in parts):
            raise damaged(name)
        self.parts = {part.filename for part in parts}
        self._unpacked = 0

    def parse(self, part: str, handler: Handler) -> None:
        try:
            size = self._zip.getinfo(part).file_size
            self._unpacked += size
            check_size(self.name, self._unpacked, LARGEST_UNPACKED)
            with self._zip.open(part) as file:
                data = file.read(size)
        except _ZIP_FAULTS as error:
            raise damaged(self.name) from error
        try:
            parse_xml(f"{self.name} ({part})", data, handler)
        except (LookupError, OverflowError, ValueError) as error:
            raise damaged(self.name) from error


@dataclass
class Grid:
    """A sheet's rows that are not empty, each with its number in the spreadsheet."""

    name: str
    rows: list[list[object]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    width: int = 0

    def add(self, row: list[object], line: int, repeats: int = 1) -> None:
        if row:
            self.width = max(self.width, len(row))
            check_shape(self.name, len(self.rows) + repeats, self.width)
            self.rows += [row] * repeats
            self.lines += range(line, line + repeats)

    def put(self, row: list[object], column: int, cell: object, repeats: int = 1) -> None:
        """Set a cell of a row that is being read. Empty cells cost nothing, however far out."""
        if cell != "":
            check_shape(self.name, 1, column + repeats)
            row += [""] * (column - len(row))
            row[column : column + repeats] = [cell] * repeats

    def table(self) -> RawTable:
        start = find_header(self.rows)[0]
        return table_of_rows(
            self.name, self.rows[start], self.rows[start + 1 :], self.lines[start + 1 :]
        )


def local_name(name: str) -> str:
    return name.rpartition(":")[2]
