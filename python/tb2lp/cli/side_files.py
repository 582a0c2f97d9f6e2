"""What comes with a problem: a bound, a first solution, evidence, an order, and the restrictions of -x."""

from __future__ import annotations

import itertools
import math
import operator
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from tb2lp.cli.actions import decimal
from tb2lp.errors import FormatError, ModelError, OptionError
from tb2lp.formats.text import read_lines
from tb2lp.network import Network
from tb2lp.variables import Variable

_KEEPS = {"=": operator.eq, "#": operator.ne, "<": operator.lt, ">": operator.gt}


def read_bound(path: str) -> Decimal:
    """Return the number that a .ub file starts with."""
    line, word = next(_words(path), (1, ""))
    try:
        return decimal(word)
    except OptionError:
        raise FormatError(f"expected an upper bound, but found {word!r}", path, line) from None


def is_decomposition(path: str) -> bool:
    """Return whether the file of -O is a tree of clusters, whose first has the parent -1, not an order."""
    words = _words(path)
    next(words, None)
    return next(words, (0, ""))[1] == "-1"


def single_tree(path: str) -> str:
    """Return the clusters of a .cov file, its later roots hung under the first.

    Toulbar2 matches the trees of a forest to their roots by memory address, and so refuses one at random.
    """
    by_line = itertools.groupby(_words(path), operator.itemgetter(0))
    clusters = [[word for _, word in words] for _, words in by_line]
    for cluster in clusters[1:]:
        if cluster[1:2] == ["-1"]:
            cluster[1] = clusters[0][0]
    return "".join(" ".join(cluster) + "\n" for cluster in clusters)


def read_evidence(path: str) -> list[tuple[str, str, str]]:
    """Return the observations of a .evid file, in the UAI form of 2008 or of 2010, as items of -x."""
    words = []
    for line, word in _words(path):
        if not word.isdecimal() or len(word) > 9:
            raise FormatError(f"expected a count, a variable or a value, but found {word!r}", path, line)
        words.append(word)
    if len(words) % 2 == 0 and words[:1] == ["1"]:
        del words[0]  # The number of samples.
    if not words or int(words[0]) == 0:
        return []
    if len(words) != 1 + 2 * int(words[0]):
        raise FormatError("expected one sample: a count, then as many pairs of a variable and a value", path)
    return [(variable, "=", value) for variable, value in zip(words[1::2], words[2::2], strict=True)]


def split_restrictions(text: str) -> list[tuple[str, str, str]]:
    """Return the variable, the sign and the value of each item of -x."""
    items = []
    for item in filter(None, text.split(",")):
        if not (match := re.fullmatch(r"(.+?)([=#<>])(.+)", item)):
            raise OptionError(f"-x: {item!r} must be a variable, one of = # < >, and a value")
        items.append((match[1], match[2], match[3]))
    return items


def restrict(model: Network, text: str) -> None:
    """Add to `model` the tables that forbid what the items of -x rule out."""
    for name, sign, value in split_restrictions(text):
        try:
            if name.isdecimal() and int(name) >= len(model.variables):
                raise ModelError(f"the model has only {len(model.variables)} variables")
            variable = model.variables[int(name)] if name.isdecimal() else model.variable(name)
            if variable.interval:
                raise ModelError("an interval variable cannot be restricted")
            given = int(value) if value.isdecimal() and sign != "=" else value_position(variable, value)
        except ModelError as error:
            raise OptionError(f"-x: {name}{sign}{value}: {error}") from None
        keeps = _KEEPS[sign]
        model.add_table(
            [variable], [0 if keeps(at, given) else math.inf for at in range(len(variable.domain))]
        )


def value_position(variable: Variable, word: str) -> int:
    """Return the value index that `word` stands for. As in Toulbar2, a number is an index before a name."""
    if word.isdecimal() and len(word) < 12 and int(word) < len(variable.domain):
        return int(word)
    return variable.position(word)


def read_text(path: str) -> list[str]:
    """Return the lines of a small file."""
    try:
        with Path(path).open("rb") as stream:
            return b"".join(read_lines(stream)).decode(errors="replace").split("\n")
    except FormatError as error:
        raise FormatError(error.cause, path, error.line) from None


def _words(path: str) -> Iterator[tuple[int, str]]:
    return ((number, word) for number, line in enumerate(read_text(path), 1) for word in line.split())
