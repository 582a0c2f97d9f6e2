"""The relaxed JSON of .cfn: words and groups. Quotes, commas and colons are optional; brackets all alike."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from tb2lp import limits
from tb2lp.errors import FormatError
from tb2lp.formats.names import shown, to_word
from tb2lp.formats.text import BLANK, CHUNK

_LEXEME = re.compile(
    rb'(?P<plain>(?:[^"#/\x80-\xff]{1,999}|"[^\s",:\[\]{}\\]+"){1,999})'
    rb'|"(?P<string>[^"\\\n]*(?:\\.[^"\\\n]*){0,10000})"'
    rb'|(?P<quote>")'
    rb'|(?<![^\s,:"\[\]{}])#.*|//.*|' + BLANK
)
_SEPARATOR = re.compile(rb'\\[\\"]|[\s,:\[\]{}]')
_BLANKS = bytes.maketrans(b'",', b"  ")

_WORD = rb"[^\s:\[\]{}]+"
_FLAT = rb"[\[{]([^\[\]{}]*+)[\]}]"
_TOKEN = re.compile(rb"[\s:]*+(?:(" + _WORD + rb")([ ]*:)?|([\[{])|([\]}]))")
_FLAT_REST = re.compile(rb"[^\[\]{}]*+")
_FLAT_WORD = re.compile(_WORD)
_TABLE = re.compile(
    rb"\s*+((?>%b))?[\s:]*+[\[{]\s*+scope[\s:]*+%b\s*+(?:defaultcost[\s:]++((?>%b))\s++)?costs[\s:]*+%b\s*+[\]}]"
    % (_WORD, _FLAT, _WORD, _FLAT)
)


class Word(NamedTuple):
    """A word, without its quotes. It is a `key` if a colon follows."""

    text: bytes
    line: int
    key: bool = False


class Group(NamedTuple):
    """What a pair of brackets holds. Without inner brackets it stays `text`, to be parsed in bulk."""

    line: int
    text: bytes | None = None
    inner: tuple[Node, ...] = ()

    def nodes(self) -> tuple[Node, ...]:
        """Return the words and groups inside."""
        if self.text is None:
            return self.inner
        words: list[Node] = []
        line, counted = self.line, 0
        for match in _FLAT_WORD.finditer(self.text):
            line += self.text.count(b"\n", counted, match.start())
            counted = match.start()
            words.append(Word(match[0], line))
            if len(words) > limits.MAX_PARAMETERS:
                raise FormatError(f"a list has more than {limits.MAX_PARAMETERS} words", line=line)
        return tuple(words)


Node: TypeAlias = Word | Group


class PlainTables(NamedTuple):
    """Consecutive functions of the commonest layout: tables with their keys in the usual order."""

    line: int
    matches: list[re.Match[bytes]]
    """The groups of each are its name, its scope, its default cost and its costs."""

    def lines(self) -> list[int]:
        """Return the line of each one's scope."""
        starts = [self.matches[0].start(), *(match.start(2) for match in self.matches)]
        breaks = map(self.matches[0].string.count, itertools.repeat(b"\n"), starts, starts[1:])
        return [*itertools.accumulate(breaks, initial=self.line)][1:]

    def nodes(self) -> Iterator[Node]:
        """Yield the same as names and groups, which know their lines."""
        first, last = self.matches[0], self.matches[-1]
        return iter(Syntax([first.string[first.start() : last.end()]], self.line).next, None)


def describe(node: Node) -> str:
    """Return `node` as a message names it."""
    return shown(node.text) if isinstance(node, Word) else "an opening bracket"


def as_word(node: Node, what: str) -> Word:
    """Return `node`, which must be a word."""
    if not isinstance(node, Word):
        raise FormatError(f"expected {what}, but found an opening bracket", line=node.line)
    return node


def as_group(node: Node, what: str) -> Group:
    """Return `node`, which must be a group."""
    if not isinstance(node, Group):
        raise FormatError(f"expected brackets around {what}, but found {describe(node)}", line=node.line)
    return node


def keyed(nodes: Iterable[Node], keys: Iterable[str], what: str) -> dict[str, Node]:
    """Return the nodes by the key before each, which must be one of `keys`."""
    found: dict[str, Node] = {}
    rest = iter(nodes)
    for node in rest:
        key = check_key(node, keys, found, what)
        value = next(rest, None)
        if value is None:
            raise FormatError(f"the key {key!r} has no value", line=node.line)
        found[key] = value
    return found


def check_key(node: Node, keys: Iterable[str], seen: Iterable[str], what: str) -> str:
    """Return the key that `node` is: one of `keys`, and not yet `seen`."""
    key = node.text[:60].decode("latin-1") if isinstance(node, Word) else ""
    if key not in keys:
        expected = f"the keys are {', '.join(keys)}" if keys else "it has no keys"
        raise FormatError(f"found {describe(node)} for a key of {what}; {expected}", line=node.line)
    if key in seen:
        raise FormatError(f"{what} has the key {key!r} twice", line=node.line)
    return key


class Syntax:
    """A cursor over a file. The outer groups are entered and read piecemeal; inner ones are read whole."""

    def __init__(self, runs: Iterable[bytes], line: int = 1) -> None:
        """Start on text that `normalised` has made."""
        self.line = line
        self._runs = iter(runs)
        self._text = b""
        self._at = 0
        self._open: list[int] = []
        self._room = 0

    def next(self, *, enter: bool = False) -> Node | None:
        """Take a word or a group; None at the end of the group entered last, or of the file.

        With `enter`, a group comes back empty, and what it holds comes next.
        """
        self._room = limits.MAX_PARAMETERS
        return self._node(enter)

    def plain_tables(self) -> PlainTables | None:
        """Take the plain tables that come next, in one step. This only saves time."""
        text, at = self._text, self._at
        matches = []
        while match := _TABLE.match(text, at):
            matches.append(match)
            at = match.end()
        tables = PlainTables(self.line, matches)
        self._advance(at)
        return tables if matches else None

    def _node(self, enter: bool) -> Node | None:
        line = self.line
        while (match := _TOKEN.match(self._text, self._at)) is None:
            if not self._refill():
                if len(self._open) > 1:  # Published files leave out the last bracket, which loses nothing.
                    cause = f"the file ends before the bracket of line {self._open[-1]} is closed"
                    raise FormatError(cause, line=line)
                return None
        self._advance(match.end())
        self._room -= 1
        if self._room < 0:
            raise FormatError(f"an entry has more than {limits.MAX_PARAMETERS} words", line=self.line)
        if match[1] is not None:
            return Word(match[1], self.line, match[2] is not None)
        if match[4] is not None:
            if not self._open:
                raise FormatError("a closing bracket has no opening one", line=self.line)
            self._open.pop()
            return None
        self._open.append(self.line)
        if len(self._open) > limits.MAX_NESTING:
            raise FormatError(f"brackets are nested more than {limits.MAX_NESTING} deep", line=self.line)
        return Group(self.line) if enter else self._group()

    def _group(self) -> Group:
        line = self.line
        pieces = []
        while (end := _end_of_flat(self._text, self._at)) == len(self._text):
            pieces.append(self._text[self._at :])
            if not self._refill():
                raise FormatError(
                    f"the file ends before the bracket of line {line} is closed", line=self.line
                )
        text = b"".join([*pieces, self._text[self._at : end]])
        self._advance(end)
        if self._text[end] in b"]}":
            self._at += 1
            self._open.pop()
            return Group(line, text)
        inner = list(Group(line, text).nodes())
        self._room -= len(inner)
        while (node := self._node(enter=False)) is not None:
            inner.append(node)
        return Group(line, None, tuple(inner))

    def _advance(self, end: int) -> None:
        self.line += self._text.count(b"\n", self._at, end)
        self._at = end

    def _refill(self) -> bool:
        """Move on to the next run of lines, leaving what remains of this one."""
        run = next(self._runs, None)
        if run is not None:
            self._advance(len(self._text))
            self._text, self._at = run, 0
        return run is not None


def _end_of_flat(text: bytes, start: int) -> int:
    match = _FLAT_REST.match(text, start)
    return match.end() if match else start


def normalised(lines: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the text without comments, quotes and commas.

    Separators within a quoted string become escapes. At its ends they separate, as in Toulbar2.
    """
    line = 1

    def rewrite(match: re.Match[bytes]) -> bytes:
        if match.lastgroup == "quote":
            at = line + match.string.count(b"\n", 0, match.start())
            raise FormatError("a quotation mark is not closed on its line", line=at)
        if match.lastgroup == "string":
            word = _SEPARATOR.sub(lambda found: b"\\u%04x" % found[0][-1], match["string"].strip(b" \t,:"))
            return b" %b " % (word or to_word("").encode())
        return match["plain"] or b" "

    for run in lines:
        pieces: list[bytes] = []
        start = end = 0
        for match in _LEXEME.finditer(run):
            pieces += run[end : match.start()], rewrite(match)
            end = match.end()
            if end - start > 2 * CHUNK and pieces[-1][-1] in b" ,[]{}":  # A long line goes out in parts.
                yield b"".join(pieces).translate(_BLANKS)
                pieces, start = [], end
        yield b"".join([*pieces, run[end:]]).translate(_BLANKS)
        line += run.count(b"\n")
