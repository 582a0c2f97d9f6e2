"""Checks the .cnf, .wcnf, .opb and .wbo files for what Toulbar2's readers would misread without a word."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from tb2lp import limits
from tb2lp.errors import FormatError, LimitError
from tb2lp.formats.names import shown

_HARD = (limits.MAX_COST - 1) // 9
"""The weight from which Toulbar2 takes a clause to be hard."""

_COMMENT = re.compile(rb"(?:^|(?<=\s0)[ \t])[ \t]*c.*", re.MULTILINE)
_HEADER = re.compile(rb"\s*p[ \t]+(w?cnf)[ \t]+\d+[ \t]+(\d+)(?:[ \t]+(\d+)(?:\.0*)?)?[ \t]*$", re.MULTILINE)
_TRAILER = re.compile(rb"^[ \t]*[^-+\d\s]", re.MULTILINE)
_NEGATIVE_WEIGHT = re.compile(rb"\s0[ \t]*\n\s*(?=-)")
_WEIGHT = re.compile(rb"^[ \t]*(\d+)[ \t]", re.MULTILINE)
_ODD_WORD = re.compile(rb"(?<!\S)(?![-+]?\d{1,16}(?!\S))\S+")
_ZERO = re.compile(rb"(?<!\S)0(?!\S)")
_STAR_COMMENT = re.compile(rb"(?:^|(?<=;))[ \t]*\*.*", re.MULTILINE)
_INEXACT = re.compile(rb"(?<![^-+\s\[=:])(\d*\.\d*[1-9]\d*|\d+\.?\d*[eE][-+]?\d+|\d{19,})(?![^\s\];])")


def plain_clauses(runs: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the runs of lines of a .cnf or .wcnf file, without comments and with weights in range."""
    line, zeros, last = 1, 0, b"0"
    header: re.Match[bytes] | None = None
    begun = False
    for run in runs:
        head, text = b"", _COMMENT.sub(b"", run)
        if not begun and text.strip():
            begun = True
            if header := _HEADER.match(text):
                head, text = text[: header.end()], text[header.end() :]
                if header[3]:
                    head = head[: header.start(3)] + b"%d" % min(_number(header[3]), _HARD)
                line += head.count(b"\n")
        trailer = _TRAILER.search(text)
        if trailer and header and zeros + len(_ZERO.findall(text, 0, trailer.start())) >= _number(header[2]):
            text = text[: trailer.start()]
        else:
            trailer = None
        if (
            header
            and header[1] == b"wcnf"
            and (negative := _NEGATIVE_WEIGHT.search(b" " + last + b"\n" + text))
        ):
            raise FormatError(
                "a weight must not be negative",
                line=line + negative.string.count(b"\n", 0, negative.end()) - 1,
            )
        text = _plain_words(text, line, header)
        yield head + text
        zeros += len(_ZERO.findall(text))
        last = text.rsplit(maxsplit=1)[-1] if text.strip() else last
        line += text.count(b"\n")
        if trailer:
            break
    if last != b"0" or (header and zeros < _number(header[2])):
        raise FormatError(
            "the file ends before its last clause does; each ends with 0", line=max(1, line - 1)
        )


def _plain_words(text: bytes, line: int, header: re.Match[bytes] | None) -> bytes:
    top = _number(header[3]) if header and header[3] else None

    def plain(match: re.Match[bytes]) -> bytes:
        whole = re.fullmatch(rb"(\d+)(?:\.0*)?", match[0])
        if match[0] == b"h" and header is None:
            return match[0]
        if whole and _number(whole[1]) < _HARD:
            return whole[1]
        if whole and top is not None and _number(whole[1]) >= top:
            return b"%d" % min(top, _HARD)
        cause = f"a soft weight is below {_HARD}" if whole else "weights and literals are integers"
        raise FormatError(
            f"{cause}, but found {shown(match[0])}", line=line + text.count(b"\n", 0, match.start())
        )

    return _ODD_WORD.sub(plain, text)


def _number(digits: bytes) -> int:
    return int(digits[:100])


def check_refutation(copy: bytes) -> None:
    """Doubt that a .wcnf file has no solution, if its soft clauses alone could make Toulbar2 say so."""
    header = _HEADER.match(copy)
    if header and header[3] and int(header[3]) < _HARD:
        return
    if sum(weight for weight in map(int, _WEIGHT.findall(copy)) if weight < _HARD) >= _HARD:
        raise LimitError(f"no solution costs less than {_HARD}, and Toulbar2 cannot count further")


def whole_coefficients(runs: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the runs of lines of an .opb or .wbo file, having refused any number that would be cut."""
    line = 1
    for run in runs:
        text = _STAR_COMMENT.sub(b"", run)
        for match in _INEXACT.finditer(text):
            if match[0].isdigit() and _number(match[0]) < 2**63:
                continue
            cause = f"coefficients and weights are 64-bit integers, but found {shown(match[0])}"
            raise FormatError(cause, line=line + text.count(b"\n", 0, match.start()))
        yield run
        line += run.count(b"\n")
