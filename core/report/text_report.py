"""The readable summary that the command line prints."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

from ..network.language import tr
from ..network.tables import Result
from .analyses import addition
from .excerpts import Excerpt, excerpt, is_number, summary_lines

ROWS = 20
_WIDTH = 100


def text_report(result: Result) -> str:
    """The tables first and the verdict last, where it stays on the screen."""
    details: Sequence[str] = addition(result, "DETAILS", ())
    names = [name for name, table in result.tables.items() if len(table)]
    blocks = [
        [result.title, "=" * min(len(result.title), _WIDTH)],
        *(list(_table(excerpt(result, name, ROWS))) for name in names if name not in details),
        _mention([result[name].spec.title for name in names if name in details]),
        _summary(result),
        [item(tr("Warning"), warning) for warning in result.warnings],
        [item(verdict_word(finding.passed), finding.text) for finding in result.verdict],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if any(block)) + "\n"


def verdict_word(passed: bool | None) -> str:
    if passed is None:
        return tr("Note")
    return tr("Passed") if passed else tr("Failed##a test")


def item(word: str, text: str) -> str:
    lead = f"{word}:".ljust(8) + " "
    return textwrap.fill(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))


def _mention(titles: Sequence[str]) -> list[str]:
    text = tr("Also in --report, --out and --json: {tables}.", tables=", ".join(titles))
    return textwrap.wrap(text, _WIDTH) if titles else []


def _summary(result: Result) -> list[str]:
    lines = summary_lines(result, brief=True)
    width = max((len(column.label) for column, _ in lines), default=0)
    return [result.summary.spec.title, *(f"  {c.label:{width}}  {value}" for c, value in lines)]


def _table(shown: Excerpt) -> Iterator[str]:
    yield shown.table.spec.title + (f": {shown.note}" if shown.note else "")
    heads = [[column.label for column in shown.columns], list(map(shown.unit, shown.columns))]
    rows = [*filter(any, heads), *([_printable(text) for text in row] for row in shown.rows())]
    widths = [max(map(len, column)) for column in zip(*rows)]
    aligns = [">" if is_number(column) else "<" for column in shown.columns]
    for row in rows:
        yield "".join(f"  {text:{a}{w}}" for text, a, w in zip(row, aligns, widths)).rstrip()


def _printable(text: str) -> str:
    """A line break or a terminal's escape code in a name must not break the table."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
