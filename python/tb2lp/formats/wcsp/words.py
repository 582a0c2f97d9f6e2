"""The words of a .wcsp file, scanned a block at a time."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from tb2lp.errors import FormatError
from tb2lp.formats.names import shown
from tb2lp.formats.numbers import ODD, Integers, scan, slices
from tb2lp.formats.text import BLANK
from tb2lp.variables import Variable

_COMMENT = re.compile(rb"(?<!\S)(?:#|//).*")
_BLANK = re.compile(BLANK)


class Words:
    """A cursor over words. Integers are parsed in bulk: `numbers[at]` is the next word's, or `ODD`."""

    def __init__(self, lines: Iterable[bytes]) -> None:
        self.before_refill: Callable[[], None] = lambda: None
        """Called while the places in `array` still hold, for the last time."""
        self._pieces = (piece for run in lines for piece in slices(_cleaned(run)))
        self._first_line = self._last_line = 1
        self._breaks: tuple[bytes | None, Integers] = None, np.empty(0, dtype=np.int64)
        self._load(b"")

    def has(self, count: int) -> bool:
        """Return whether `count` more words exist, and if so bring them into `array`."""
        while self.at + count > self.size:
            self.before_refill()
            self._last_line = self.line()
            cut = self._starts[self.at] if self.at < self.size else len(self._text)
            pieces = [self._text[cut:]]
            added = 0
            for piece in self._pieces:
                pieces.append(piece)
                added += len(piece)
                if added > len(pieces[0]):
                    break
            else:
                if not added:
                    return False
            self._first_line += self._text.count(b"\n", 0, cut)
            self._load(b"".join(pieces))
        return True

    def need(self, count: int, what: str) -> None:
        """Bring `count` more words into `array`, which `what` needs."""
        if not self.has(count):
            self.at = self.size
            raise FormatError(f"the file ends before {what}; it is cut short, or a count is too large")

    def word(self, what: str) -> bytes:
        """Take the next word."""
        if self.at == self.size:
            self.need(1, what)
        self.at += 1
        return self.word_at(self.at - 1)

    def integer(self, what: str) -> int:
        """Take the next word, which must be an integer."""
        if self.at == self.size:
            self.need(1, what)
        number = self.numbers[self.at]
        self.at += 1
        if number == ODD:
            raise self.not_integer(self.at - 1, what)
        return number

    def count(self, what: str) -> int:
        """Take the next word, which must be an integer that is not negative."""
        number = self.integer(what)
        if number < 0:
            raise FormatError(f"{what} must not be negative, but is {number}")
        return number

    def variable(self, variables: Sequence[Variable], what: str) -> Variable:
        """Take the next word, which must be an index of `variables`."""
        index = self.integer(f"a variable of {what}")
        if not 0 <= index < len(variables):
            word = shown(self.word_at(self.at - 1))
            raise FormatError(f"the variable index {word} in {what} is outside 0..{len(variables) - 1}")
        return variables[index]

    def scope(self, arity: int, variables: Sequence[Variable]) -> tuple[Variable, ...]:
        """Take `arity` indices of `variables`."""
        if arity > len(variables):
            raise FormatError(f"the arity {arity} exceeds the number of variables, {len(variables)}")
        return tuple([self.variable(variables, "a scope") for _ in range(arity)])

    def rows(self, count: int, width: int, what: str) -> Iterator[tuple[int, Integers]]:
        """Take `count` rows of `width` words, and yield them in batches, each with its place in `array`."""
        while count:
            self.need(width, what)
            start, taken = self.at, min(count, (self.size - self.at) // width)
            self.at += taken * width
            count -= taken
            yield start, self.array[start : self.at].reshape(taken, width)

    def word_at(self, at: int) -> bytes:
        """Return the word at a place in `array`."""
        return self._text[self._starts[at] : self._ends[at]]

    def at_line_end(self) -> bool:
        """Return whether the word just taken is the last of its line."""
        if self.at < self.size and self.at:
            return b"\n" in self._text[self._ends[self.at - 1] : self._starts[self.at]]
        line = self.line()
        return not self.has(1) or self.line(self.at) > line

    def lines(self, places: Sequence[int]) -> list[int]:
        """Return the lines of the words at these places of the current block."""
        if not places:
            return []
        if self._breaks[0] is not self._text:
            self._breaks = self._text, np.flatnonzero(np.frombuffer(self._text, dtype=np.uint8) == ord("\n"))
        found: list[int] = (
            self._first_line + self._breaks[1].searchsorted(np.take(self._starts, places))
        ).tolist()
        return found

    def line(self, at: int | None = None) -> int:
        """Return the line of the word at a place in `array`; by default, of the word just taken."""
        at = self.at - 1 if at is None else at
        return self._last_line if at < 0 else self._first_line + self._text.count(b"\n", 0, self._starts[at])

    def not_integer(self, at: int, what: str) -> FormatError:
        """Return the error for a word that is not the integer `what`."""
        word = self.word_at(at)
        hint = "; decimal costs need the .cfn format" if re.fullmatch(rb"\d*[.,]\d+", word) else ""
        return FormatError(
            f"expected an integer for {what}, but found {shown(word)}{hint}", line=self.line(at)
        )

    def _load(self, text: bytes) -> None:
        words = scan(text)
        self._text = text
        self._starts, self._ends = words.starts.data, words.ends.data
        self.array = words.integers
        self.numbers = words.integers.data
        self.size = len(words.integers)
        self.at = 0


def _cleaned(lines: bytes) -> bytes:
    if not lines.isascii():
        lines = _BLANK.sub(b" ", lines)
    return _COMMENT.sub(b"", lines) if b"#" in lines or b"/" in lines else lines
