"""The words of a FlatZinc file, and the values that they spell."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any, NamedTuple

from tb2lp import limits
from tb2lp.errors import FormatError, ModelError
from tb2lp.translation.domains import Domain
from tb2lp.util.stopping import check_stop

_TOKEN = re.compile(
    r"""%.*|/\*(?s:.*?)(?:\*/|\Z)|(
        [A-Za-z_]\w*
      | [-+]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)
      | \.\. | :: | "(?:[^"\\\n]|\\.)*"? | \S
    )""",
    re.VERBOSE | re.ASCII,
)
_INTEGER = re.compile(r"[-+]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|\d+)", re.ASCII)
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_LARGEST = 2**63 - 1
_LEAST_EXPONENT, _MOST_EXPONENT, _MOST_DIGITS = -290, 308, 400

PLAIN = r"[-.0-9A-Z_a-z]++"
"""A name, a number or a range, as flatteners write them. `Names` has the value of a valid one."""

_RUN = re.compile(rf"(?:{PLAIN}, ?){{1,256}}+")

STRETCH = 8192
"""Characters between two looks for a stop."""


class Call(NamedTuple):
    """An annotation. One without arguments is also what a name that was never declared looks like."""

    name: str
    args: list[Any]

    def axes(self) -> list[Range]:
        """Return the ranges of an `output_array`."""
        given = self.args[0] if [*map(type, self.args)] == [list] else []
        sets = [*map(to_set, given)]
        if not sets or any(one is None or len(one.ranges) > 1 for one in sets):
            raise ModelError("output_array takes a list of ranges")
        return [
            axis if type(axis) is Range else Range(*axis.ranges[0]) if axis.ranges else Range(1, 0)
            for axis in given
        ]


class Reals(NamedTuple):
    """A set of floats, as ranges."""

    ranges: list[tuple[Decimal, Decimal]]


@lru_cache(maxsize=4096)
def _literal(text: str) -> Any:
    with suppress(FormatError):
        tokens = Tokens(text, Names())
        if type(value := tokens.expression()) is not Call and not tokens.peek():
            return value
    raise KeyError(text)


class Names(dict[str, Any]):
    """The values of the names declared so far. Asked for a literal, it gives that one's value."""

    def __missing__(self, text: str) -> Any:
        return int(text) if text.isdecimal() and len(text) < 19 else _literal(text)


class Tokens:
    """Reads words and expressions. `at` is where in the `text` the next word starts."""

    def __init__(self, text: str, names: Names) -> None:
        self.text, self._names = text, names
        self._next, self._look_at = "", STRETCH
        self.at = self._last_at = self._plain_from = 0
        self.seek(0)

    def seek(self, at: int) -> None:
        """Go on from this place, which is just after a word, or blanks on its line."""
        self._matches, self.at = _TOKEN.finditer(self.text, at), max(0, at - 1)
        self.take()

    def error(self, cause: str, at: int | None = None) -> FormatError:
        """Return an error on the line of a place; by default, of the last word taken."""
        return FormatError(cause, line=self.text.count("\n", 0, self._last_at if at is None else at) + 1)

    def unexpected(self, wanted: str) -> FormatError:
        """Return an error for the last word taken."""
        found = f"found {self._last[:40]!r}" if self._last else "the file ends"
        return self.error(f"expected {wanted}, but {found}")

    def peek(self) -> str:
        """Return the next word, which is empty at the end."""
        return self._next

    def take(self) -> str:
        """Return the next word, and pass it."""
        self._last, self._last_at = self._next, self.at
        for found in self._matches:
            if (at := found.start()) > self._look_at:
                self._look_at = at + STRETCH
                check_stop()
            if word := found[1]:
                self._next, self.at = word, at
                break
        else:
            self._next = ""
        return self._last

    def skip(self, word: str) -> bool:
        """Pass the next word if it is this one."""
        if found := self._next == word:
            self.take()
        return found

    def expect(self, word: str) -> None:
        """Pass the next word, which must be this one."""
        if self.take() != word:
            raise self.unexpected(repr(word))

    def name(self) -> str:
        """Take an identifier."""
        if not _NAME.fullmatch(word := self.take()):
            raise self.unexpected("a name")
        return word

    def annotations(self) -> list[Call]:
        """Take any annotations."""
        found = []
        while self.skip("::"):
            found.append(self.expression())
        return [one for one in found if isinstance(one, Call)]

    def listed(self, closing: str, depth: int = 0, item: Callable[[int], Any] | None = None) -> list[Any]:
        """Take expressions, or what `item` takes at a depth, with commas between them up to a bracket."""
        if depth > limits.MAX_NESTING:
            raise self.error(f"brackets are nested more than {limits.MAX_NESTING} deep")
        items, take = [], item or self.expression
        while not self.skip(closing):
            if item is None and (run := self._run()):
                items += run
                if len(items) <= limits.MAX_VARIABLES:
                    continue
            else:
                items.append(take(depth + 1))
            if item is None and len(items) > limits.MAX_VARIABLES:
                raise self.error(f"a list has more than {limits.MAX_VARIABLES} items")
            if (word := self.take()) == closing:
                break
            if word != ",":
                raise self.unexpected(f"',' or {closing!r}")
        return items

    def _run(self) -> list[Any]:
        """Take many plain items at once, each with its comma; or none, if one of them is not valid."""
        if self.at < self._plain_from or not (found := _RUN.match(self.text, self.at)):
            return []
        try:
            items = [*map(self._names.__getitem__, found[0].replace(" ", "").split(",")[:-1])]
        except KeyError:
            self._plain_from = found.end()
            return []
        self.seek(found.end())
        return items

    def expression(self, depth: int = 0) -> Any:
        """Take an integer, a truth, a set, a list, a term, a string, a `Decimal`, `Reals` or a `Call`."""
        word = self.take()
        if word.isdecimal() and word.isascii() and len(word) < 19 and self._next != "..":
            return int(word)
        if word in self._names and self._next != "(":
            return self._item(word, depth) if self._next == "[" else self._names[word]
        if word == "[":
            return self.listed("]", depth)
        if word == "{":
            values = self.listed("}", depth)
            if not (kinds := {*map(type, values)}) <= {int, Decimal}:
                raise self.error("a set holds numbers only")
            if Decimal in kinds:
                return Reals([(Decimal(value), Decimal(value)) for value in values])
            return Domain.of(values)
        if word in ("true", "false"):
            return word == "true"
        if _NAME.fullmatch(word):
            return Call(word, self.listed(")", depth) if self.skip("(") else [])
        if len(word) > 1 and word[0] == word[-1] == '"':
            return word
        first = self.number(word)
        if not self.skip(".."):
            return first
        last = self.number(self.take())
        if Decimal in (type(first), type(last)):
            return Reals([(Decimal(first), Decimal(last))])
        return Range(first, last)

    def number(self, word: str) -> Any:
        """Return the last word taken as an integer or a `Decimal`."""
        if not _INTEGER.fullmatch(word):
            if not word.lstrip("+-")[:1].isdigit() or not word.isascii():
                raise self.unexpected("a value")
            with suppress(InvalidOperation):
                real = Decimal(word)
                if len(word) <= _MOST_DIGITS and _LEAST_EXPONENT <= real.adjusted() <= _MOST_EXPONENT:
                    return real
            raise self.error(f"a float is out of range: {word[:40]}")
        if len(word) > 40 or abs(number := int(word, 0 if "x" in word or "o" in word else 10)) > _LARGEST + 1:
            raise self.error(f"an integer has more than 64 bits: {word[:40]}")
        return number

    def _item(self, name: str, depth: int) -> Any:
        self.expect("[")
        items, index = self._names[name], self.listed("]", depth)
        if type(items) is not list or [*map(type, index)] != [int] or not 1 <= index[0] <= len(items):
            raise self.error(f"{name} has no such item")
        return items[index[0] - 1]


class Range(NamedTuple):
    """A set as `first..last`, which may be empty."""

    first: int
    last: int


_between = lru_cache(maxsize=1024)(Domain.between)


def to_set(value: object) -> Domain | None:
    """Return `value` as a set, if it is one."""
    if isinstance(value, Range):
        return _between(*value)
    return value if isinstance(value, Domain) else None
