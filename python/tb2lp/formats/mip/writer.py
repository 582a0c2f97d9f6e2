"""The integer program of a model, written in the LP and MPS formats.

Both formats restrict names, so a model's own never become one: `x3_1` says that variable 3 takes the value
at place 1 of its domain, and comments, in ASCII, give each variable's name and values.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TextIO

from tb2lp.algebra.costs import to_number
from tb2lp.formats.mip.program import IntegerProgram, integer_program
from tb2lp.forms.form import Row
from tb2lp.network import Network
from tb2lp.util.stopping import stoppable

_WORDS_PER_LINE = 6
_COMMENT_WIDTH = 200
_MPS_SENSES = {"=": "E", "<=": "L", ">=": "G"}


def write_lp(model: Network, stream: TextIO) -> None:
    """Write the integer program of `model` in CPLEX's LP format."""
    program, names = _named_program(model)
    stream.writelines(f"\\ {line}\n" for line in _legend(model))
    stream.write("Maximize\n" if program.maximize else "Minimize\n")
    objective = zip(program.costs, names, strict=True)
    _write_words(stream, ["cost:", *(f"{_signed(program, cost)} {name}" for cost, name in objective)])
    stream.write("Subject To\n")
    for number, (terms, sense, side) in enumerate(_one_sided(program.rows)):
        words = [f"{coefficient:+} {names[column]}" for column, coefficient in terms] or [f"0 {names[-1]}"]
        _write_words(stream, [f"r{number}:", *words, f"{sense} {side}"])
    stream.write("Bounds\n")
    stream.writelines(f" 0 <= {name} <= {upper}\n" for name, upper in zip(names, program.uppers, strict=True))
    if integers := [name for name, integer in zip(names, program.integer, strict=True) if integer]:
        stream.write("General\n")
        _write_words(stream, integers)
    stream.write("End\n")


def write_mps(model: Network, stream: TextIO) -> None:
    """Write the integer program of `model` in free MPS format.

    The format has no maximisation that all readers know, so then the objective is negated.
    """
    program, names = _named_program(model)
    stream.writelines(f"* {line}\n" for line in _legend(model))
    if program.maximize:
        stream.write("* The model maximises. This file minimises its objective negated.\n")
    stream.write("NAME model FREE\nROWS\n N cost\n")
    sign = -1 if program.maximize else 1
    entries: list[list[tuple[int, int]]] = [[] for _ in names]
    sides = []
    for number, (terms, sense, side) in enumerate(_one_sided(program.rows)):
        stream.write(f" {_MPS_SENSES[sense]} r{number}\n")
        sides.append(side)
        for column, coefficient in terms:
            entries[column].append((number, coefficient))
    stream.write("COLUMNS\n")
    for integer, columns in groupby(range(len(names)), key=program.integer.__getitem__):
        stream.write("    MARKER 'MARKER' 'INTORG'\n" if integer else "")
        for column in stoppable(columns):
            name = names[column]
            stream.write(f"    {name} cost {_signed(program, sign * program.costs[column])}\n")
            stream.writelines(f"    {name} r{row} {coefficient}\n" for row, coefficient in entries[column])
        stream.write("    MARKER 'MARKER' 'INTEND'\n" if integer else "")
    stream.write("RHS\n")
    stream.writelines(f"    rhs r{number} {side}\n" for number, side in enumerate(sides) if side)
    stream.write("BOUNDS\n")
    stream.writelines(
        f" UP bound {name} {upper}\n" for name, upper in zip(names, program.uppers, strict=True)
    )
    stream.write("ENDATA\n")


def _named_program(model: Network) -> tuple[IntegerProgram, list[str]]:
    program = integer_program(model)
    names = [f"x{variable.index}_{at}" for variable in model.variables for at in range(len(variable.domain))]
    names += [f"y{column}" for column in range(len(names), len(program.costs))]
    # Readers disagree on a constant in the objective, so it is the cost of a column that is fixed to one.
    (one,) = program.add_columns([program.offset], [1], integer=False)
    program.rows.append(Row({one: 1}, 1, 1))
    program.offset = 0
    return program, [*names, "one"]


def _legend(model: Network) -> Iterator[str]:
    lines = [f"model {json.dumps(model.name)}"]
    for variable in model.variables:
        values = json.dumps(list(variable.labels or variable.domain))
        lines.append(f"x{variable.index}: {json.dumps(variable.name)} {values}")
    for line in lines:
        yield from (line[at : at + _COMMENT_WIDTH] for at in range(0, len(line), _COMMENT_WIDTH))


def _one_sided(rows: Iterable[Row]) -> Iterator[tuple[Iterable[tuple[int, int]], str, int]]:
    """Yield each row as an equation, or as an inequality for each of its bounds."""
    for terms, lower, upper in stoppable(rows):
        sides = [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        yield from ((terms.items(), sense, side) for sense, side in sides if side is not None)


def _signed(program: IntegerProgram, units: int) -> str:
    return format(to_number(program.cost(units), program.digits), "+f" if program.digits else "+")


def _write_words(stream: TextIO, words: Sequence[str]) -> None:
    for at in range(0, len(words), _WORDS_PER_LINE):
        stream.write(f" {' '.join(words[at : at + _WORDS_PER_LINE])}\n")
