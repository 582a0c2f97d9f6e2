"""CSPLib's nonograms (problem 12). Each cell that a row or a column would have to change costs 1."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import tb2lp


def parse(text: str) -> tb2lp.Model:
    """Read the MiniZinc arrays `rows` and `cols`: 1 is a filled cell, 0 parts blocks, -1 pads."""
    rows, columns = _clues(text, "rows"), _clues(text, "cols")
    model = tb2lp.Model("nonogram")
    grid = [model.add_variables(f"row{row}_", len(columns), range(2)) for row in range(len(rows))]
    model.add(_line(cells, blocks) for cells, blocks in zip(grid, rows, strict=True))
    model.add(_line([row[at] for row in grid], blocks) for at, blocks in enumerate(columns))
    return model


def _clues(text: str, name: str) -> list[list[int]]:
    array = re.search(rf"\b{name}\s*=\s*\[\|(.*?)\|\]", text, re.DOTALL)
    if not array:
        raise ValueError(f"no array named {name}")
    return [
        [len(list(run)) for cell, run in itertools.groupby(map(int, line.split(","))) if cell == 1]
        for line in array[1].split("|")
    ]


def _line(cells: Sequence[tb2lp.Variable], blocks: Sequence[int]) -> tb2lp.LinearCostFunction:
    """A state is a place in the shortest word "0 1..1 0 1..1 0"; the places of its zeros may repeat."""
    word = [0, *(cell for block in blocks for cell in [1] * block + [0])]
    steps = [(at - 1, cell, at) for at, cell in enumerate(word) if at]
    loops = [(at, 0, at) for at, cell in enumerate(word) if cell == 0]
    ends = list(range(len(word)))[-2:]
    return tb2lp.SoftRegular(cells, tb2lp.Automaton(len(word), [0], ends, steps + loops), measure="var")
