"""Writes a sheet as one HTML file that needs no network. Without its script it still shows and prints."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources
from typing import Any, BinaryIO

from tb2lp.algebra.costs import reported, to_cost
from tb2lp.inputs.cells import moment
from tb2lp.planner.sheet import TOTAL, Marked, Sheet, text
from tb2lp.rendering.layout import cell, counted, printable

_LETTERS_ACROSS = 175
"""Of a page in landscape. A wider grid is cut into blocks, each laid out as it comes into view."""

_MOST_COLUMNS = 35
_MOST_LISTED = 300
"""Violations in the printed list. Pointing at a cell shows them all."""

_WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
_FLAGS = {None: "", False: " soft", True: " hard"}


def _escaped(content: object) -> str:
    return escape(printable(text(content)))


def write_page(sheet: Sheet, stream: BinaryIO) -> None:
    """Write the grid, the totals and the rules that are broken."""
    files = resources.files(__package__)
    style, script = (files.joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    style += "".join(f".v{at}{{background:{fill}}}" for at, fill in enumerate(sheet.fills.values()))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    rules: dict[tuple[str, int, bool], list[Marked]] = {}
    for one in sheet.marked:
        rules.setdefault((one.violation.name, one.violation.priority, one.violation.is_hard), []).append(one)
    across = _columns_across(sheet)
    data = {
        "width": len(sheet.columns),
        "across": across,
        "lead": len(sheet.rows[0]),
        "rules": [
            [printable(name), [[_price(one), _runs(one.places)] for one in own]]
            for (name, *_), own in rules.items()
        ],
    }
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; img-src data:; '
        f"style-src 'unsafe-inline'; script-src 'sha256-{digest}'\">",
        f'<link rel="icon" href="data:,"><title>{_escaped(sheet.title)}</title>',
        f"<style>{style}</style></head><body><header><h1>{_escaped(sheet.title)}</h1>",
        f"<p>{' &middot; '.join(map(escape, sheet.facts))}</p></header>",
        *_rule_list(sheet, [*rules.values()]),
        "<main>",
        *_blocks(sheet, across),
        *_row_totals(sheet),
        *_violation_list(sheet),
        '</main><div id="tip" role="tooltip" hidden></div>',
        f'<script type="application/json" id="data">{_inert(data)}</script>',
        f"<script>{script}</script></body></html>\n",
    ]
    stream.write("\n".join(parts).encode())


def _inert(data: Any) -> str:
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c").replace(">", "\\u003e")


def _price(marked: Marked) -> str:
    return "hard" if marked.violation.is_hard else cell(marked.violation.cost)


def _runs(places: Sequence[int]) -> list[list[int]]:
    """Return rising places as a few [first, last, step], so that a row or a column is one."""
    runs: list[list[int]] = []
    for at in places:
        if runs and (runs[-1][0] == runs[-1][1] or at - runs[-1][1] == runs[-1][2]):
            runs[-1][1:] = at, at - runs[-1][1]
        else:
            runs.append([at, at, 1])
    return runs


def _heading(label: object) -> list[str]:
    """Return the lines of a column's heading. A date is kept narrow."""
    when = None if isinstance(label, str) else moment(label)
    if when is None:
        return [text(label)]
    return [_WEEKDAYS[when.weekday()], f"{when:%m-%d}", *[f"{when:%H:%M}"] * bool(when.hour or when.minute)]


def _columns_across(sheet: Sheet) -> int:
    words = [*map(text, sheet.fills), *(line for label in sheet.columns for line in _heading(label))]
    most = max(1, min(_MOST_COLUMNS, _LETTERS_ACROSS // (1 + min(24, max(map(len, words))))))
    return len(sheet.columns) if len(sheet.columns) <= most else most - most % 7 or most


def _rule_list(sheet: Sheet, rules: Sequence[Sequence[Marked]]) -> Iterator[str]:
    advice = (
        "Choose a rule to see its cells, or point at a cell to see its rules."
        if rules
        else "No rule is broken."
    )
    yield f'<nav aria-label="Broken rules"><h2>Broken rules</h2><p class="advice">{advice}</p><ul>'
    for number, own in enumerate(rules):
        first = own[0].violation
        cost = (
            "hard"
            if first.is_hard
            else f"cost {cell(reported(sum(to_cost(one.violation.cost) for one in own)))}"
        )
        level = f"priority {first.priority} &middot; " * (sheet.is_ranked and not first.is_hard)
        yield (
            f'<li><button type="button" aria-pressed="false" data-rule="{number}" '
            f'class="{_FLAGS[first.is_hard].strip()}"><b>{_escaped(first.name)}</b> '
            f"<small>{level}{counted(len(own), 'time')} &middot; {cost}</small></button></li>"
        )
    yield "</ul></nav>"


def _blocks(sheet: Sheet, across: int) -> Iterator[str]:
    cells, rows, columns = sheet.flags()
    width, lead, totals = len(sheet.columns), len(sheet.rows[0]), sheet.column_totals()
    shades: dict[object, str] = {value: f"v{at}" for at, value in enumerate(sheet.fills)}
    words: dict[object, str] = {value: _escaped(value) for value in {*sheet.cells} - {None}}
    labels = [
        "".join(
            f'<th scope="row" class="{_FLAGS[rows.get(row)].strip()}">{_escaped(one)}</th>' for one in own
        )
        for row, own in enumerate(sheet.rows)
    ]
    for first in range(0, width, across):
        own = range(first, min(first + across, width))
        span = f"{_escaped(sheet.columns[first])} to {_escaped(sheet.columns[own[-1]])}"
        yield f'<section style="contain-intrinsic-size:auto {20 * (len(sheet.rows) + len(totals) + 4)}px">'
        yield f'<table class="grid">{f"<caption>{span}</caption>" * (width > 1)}<thead>'
        yield f'<tr><th colspan="{lead}">{_escaped(sheet.name) * (width > 1)}</th>'
        for column in own:
            lines = "<br>".join(map(_escaped, _heading(sheet.columns[column])))
            yield f'<th scope="col" class="{_FLAGS[columns.get(column)].strip()}">{lines}</th>'
        yield "</tr></thead><tbody>"
        for row, label in enumerate(labels):
            line = ((sheet.cells[at := row * width + column], cells.get(at)) for column in own)
            yield (
                f"<tr>{label}"
                + "".join(
                    f'<td class="{shades.get(value, "")}{_FLAGS[flag]}">{words.get(value, "")}</td>'
                    for value, flag in line
                )
                + "</tr>"
            )
        yield '</tbody><tbody class="totals">'
        for value, counts in zip(sheet.counted, totals, strict=True):
            label = f'<th scope="row" colspan="{lead}" class="{shades[value]}">{TOTAL} {words[value]}</th>'
            yield f"<tr>{label}{''.join(f'<td>{counts[column]}</td>' for column in own)}</tr>"
        yield "</tbody></table></section>"


def _row_totals(sheet: Sheet) -> Iterator[str]:
    if not (totals := sheet.row_totals())[0]:
        return
    headings = "".join(f'<th class="v{at}">{_escaped(value)}</th>' for at, value in enumerate(sheet.counted))
    yield "<section><table><caption>Totals</caption><thead>"
    yield f'<tr><th colspan="{len(sheet.rows[0])}"></th>{headings}</tr></thead>'
    for labels, counts in zip(sheet.rows, totals, strict=True):
        own = "".join(f'<th scope="row">{_escaped(one)}</th>' for one in labels)
        yield f"<tr>{own}{''.join(f'<td>{count}</td>' for count in counts)}</tr>"
    yield "</table></section>"


def _violation_list(sheet: Sheet) -> Iterator[str]:
    if not sheet.marked:
        return
    priority = "<th>Priority</th>" * sheet.is_ranked
    yield f'<section><table class="list"><caption>Violations</caption><thead><tr><th>Rule</th>{priority}'
    yield "<th>Cost</th><th>Cells</th></tr></thead>"
    for one in sheet.marked[:_MOST_LISTED]:
        contents = [
            one.violation.name,
            *[one.violation.priority] * sheet.is_ranked,
            _price(one),
            sheet.where(one, 4),
        ]
        yield f"<tr>{''.join(f'<td>{_escaped(own)}</td>' for own in contents)}</tr>"
    more = len(sheet.marked) - _MOST_LISTED
    yield "</table>" + f"<p>And {more} more, which the workbook lists.</p>" * (more > 0) + "</section>"
