"""Small tables for a terminal or a notebook. Whatever goes into a cell is escaped and abridged."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

_LONGEST_CELL = 48
_MOST_ROWS = 20


def printable(text: str) -> str:
    """Return `text` with each character that could steer a terminal written as an escape."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def cell(content: object) -> str:
    """Return `content` as one short line. Numbers keep all their digits, and None is a dash."""
    if content is None:
        return "-"
    if isinstance(content, int | Decimal):
        return f"{Decimal(content):f}"
    text = printable(str(content))
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 15]}...{text[-12:]}"


def counted(count: int, noun: str) -> str:
    """Return "1 table" or "2 tables"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def some_names(names: Sequence[str]) -> str:
    """Return a few names, or the first and the last of many."""
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} ... {names[-1]}"


@dataclass(frozen=True)
class Grid:
    """Rows under a heading, and the number of rows left out."""

    heading: Sequence[str]
    rows: Sequence[Sequence[object]]
    omitted: int = 0

    @staticmethod
    def abridged(heading: Sequence[str], rows: Iterable[Sequence[object]], total: int) -> Grid:
        """Return the first of the `total` rows."""
        return Grid(heading, list(itertools.islice(rows, _MOST_ROWS)), max(total - _MOST_ROWS, 0))

    def text(self) -> str:
        """Return aligned columns, those of numbers to the right."""
        columns = []
        for title, contents in zip(self.heading, zip(*self.rows, strict=True), strict=True):
            cells = [*map(cell, (title, *contents))]
            widest = max(map(_width, cells))
            numeric = not [one for one in contents if not isinstance(one, int | Decimal | None)]
            pads = [" " * (widest - _width(text)) for text in cells]
            columns.append(
                [pad + text if numeric else text + pad for text, pad in zip(cells, pads, strict=True)]
            )
        lines = ["  ".join(["", *line]).rstrip() for line in zip(*columns, strict=True)]
        return "\n".join(lines + [f"  ... and {self.omitted} more"] * bool(self.omitted))

    def html(self) -> str:
        """Return a `table` element."""
        rows = [_html_row("th", self.heading), *(_html_row("td", row) for row in self.rows)]
        if self.omitted:
            rows.append(f'<tr><td colspan="{len(self.heading)}">... and {self.omitted} more</td></tr>')
        return f"<table>{''.join(rows)}</table>"


@dataclass(frozen=True)
class Page:
    """A headline, then the grids that have rows."""

    headline: str
    grids: Sequence[Grid]

    def text(self) -> str:
        """Return the page for a terminal."""
        grids = "\n\n".join(grid.text() for grid in self.grids if grid.rows)
        return "\n".join(filter(None, (self.headline, grids)))

    def html(self) -> str:
        """Return the page for a notebook. Its classes keep MathJax off names that hold a dollar sign."""
        grids = "".join(grid.html() for grid in self.grids if grid.rows)
        headline = _escape(self.headline).replace("\n", "<br>")
        return f'<div class="tex2jax_ignore mathjax_ignore">{headline and f"<p>{headline}</p>"}{grids}</div>'


def _html_row(tag: str, contents: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_escape(cell(content))}</{tag}>' for content in contents)}</tr>"


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(unicodedata.combining(char) > 0 for char in text)


def _escape(text: str) -> str:
    import html  # Its table of entities would weigh on every run of the command.

    return html.escape(text)
