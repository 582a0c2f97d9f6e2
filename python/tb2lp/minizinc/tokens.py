"""The words of a FlatZinc file, and the values that they spell."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice
from typing import Any, NamedTuple

from tb2lp import limits
from tb2lp.errors import FormatError
from tb2lp.formats.text import BLANK
from tb2lp.translation.domains import Domain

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


class Call(NamedTuple):
    """An annotation. One without arguments is also what a name that was never declared looks like."""

    name: str
    args: list[Any]


class Real(NamedTuple):
    """A floating-point number, or a range or a set of them."""

    text: str


class Tokens:
    """Reads words and expressions. `names` has the values of the names declared so far."""

    def __init__(self, content: bytes, names: Mapping[str, Any]) -> None:
        self._text = (content if content.isascii() else re.sub(BLANK, b" ", content)).decode(errors="replace")
        self._words = [*filter(None, _TOKEN.findall(self._text)), ""]
        self._names = names
        self.at = 0

    def error(self, cause: str, at: int | None = None) -> FormatError:
        """Return an error on the line of a word; by default, of the last one taken."""
        words = (found.start() for found in _TOKEN.finditer(self._text) if found[1])
        place = min(len(self._words) - 2, self.at - 1 if at is None else at)
        start = next(islice(words, max(0, place), None), 0)
        return FormatError(cause, line=self._text.count("\n", 0, start) + 1)

    def unexpected(self, wanted: str) -> FormatError:
        """Return an error for the last word taken."""
        word = self._words[min(self.at, len(self._words)) - 1]
        return self.error(f"expected {wanted}, but " + (f"found {word[:40]!r}" if word else "the file ends"))

    def peek(self) -> str:
        """Return the next word, which is empty at the end."""
        return self._words[self.at] if self.at < len(self._words) else ""

    def take(self) -> str:
        """Return the next word, and pass it."""
        word = self.peek()
        self.at += 1
        return word

    def skip(self, word: str) -> bool:
        """Pass the next word if it is this one."""
        self.at += (found := self.peek() == word)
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

    def listed(self, closing: str, depth: int = 0) -> list[Any]:
        """Take expressions with commas between them, up to the `closing` bracket."""
        if depth > limits.MAX_NESTING:
            raise self.error(f"brackets are nested more than {limits.MAX_NESTING} deep")
        items = []
        while not self.skip(closing):
            items.append(self.expression(depth + 1))
            if len(items) > limits.MAX_VARIABLES:
                raise self.error(f"a list has more than {limits.MAX_VARIABLES} items")
            if (word := self.take()) == closing:
                break
            if word != ",":
                raise self.unexpected(f"',' or {closing!r}")
        return items

    def expression(self, depth: int = 0) -> Any:
        """Take an integer, a truth, a set, a list, a term, a string, a `Real` or a `Call`."""
        word = self.take()
        if word.isdecimal() and word.isascii() and len(word) < 19 and self.peek() != "..":
            return int(word)
        if word in self._names and self.peek() != "(":
            return self._item(word, depth) if self.peek() == "[" else self._names[word]
        if word == "[":
            return self.listed("]", depth)
        if word == "{":
            values = self.listed("}", depth)
            if any(isinstance(value, Real) for value in values):
                return Real("{...}")
            if any(type(value) is not int for value in values):
                raise self.error("a set holds integers only")
            return Domain.of(values)
        if word in ("true", "false"):
            return word == "true"
        if _NAME.fullmatch(word):
            return Call(word, self.listed(")", depth) if self.skip("(") else [])
        if len(word) > 1 and word[0] == word[-1] == '"':
            return word
        first = self._number(word)
        if not self.skip(".."):
            return first
        last = self._number(self.take())
        return Real("..") if Real in (type(first), type(last)) else Range(first, last)

    def _number(self, word: str) -> Any:
        if not _INTEGER.fullmatch(word):
            if not word.lstrip("+-")[:1].isdigit() or not word.isascii():
                raise self.unexpected("a value")
            return Real(word)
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


def to_set(value: object) -> Domain | None:
    """Return `value` as a set, if it is one."""
    if isinstance(value, Range):
        return Domain.between(*value)
    return value if isinstance(value, Domain) else None
