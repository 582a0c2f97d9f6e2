"""Names as single words of a file.

Toulbar2 splits a name at blanks and punctuation even between quotes. Written with JSON's `\\uXXXX`
escapes, any name is one word to Toulbar2, and is itself to a JSON reader and to ours.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress

_UNSAFE = re.compile(r'^[-+.0-9^]|[\s"\\/#\[\]{}:,]|[^ -~]')
_EMPTY = "\0"
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def to_word(name: str) -> str:
    """Return the word that stands for `name`."""
    return _UNSAFE.sub(_escape, name or _EMPTY)


def from_word(word: bytes) -> str:
    """Return the name that `word` stands for. Bytes that are not UTF-8 are taken as Windows-1252."""
    name = word.decode(errors="surrogateescape")
    if not name.isascii():
        name = name.translate(_WINDOWS_1252)
    if "\\" in name:
        with suppress(ValueError):  # A backslash that starts no escape stands for itself.
            name = json.loads(f'"{name}"').encode().decode()
    return "" if name == _EMPTY else name


def shown(word: bytes) -> str:
    """Return `word` quoted for a message, and shortened if it is long."""
    return repr(from_word(word[:60]) + ("..." if len(word) > 60 else ""))


def _escape(match: re.Match[str]) -> str:
    character = match[0]
    if not character.isascii() and character.isprintable():
        return character
    units = character.encode("utf-16-be", "surrogatepass")
    return "".join(f"\\u{units[at : at + 2].hex()}" for at in range(0, len(units), 2))
