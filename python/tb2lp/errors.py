"""The exceptions that tb2lp raises."""

from __future__ import annotations


class Error(Exception):
    """Base of every exception that tb2lp raises on purpose."""


class ModelError(Error, ValueError):
    """A variable, table or function is stated wrongly."""


class OptionError(Error, ValueError):
    """An option has a wrong value, or cannot work with this model."""


class LimitError(Error, ValueError):
    """A size or a cost exceeds one of the limits in `tb2lp.limits`."""


class FormatError(Error, ValueError):
    """A file cannot be read, or a model cannot be written in a format."""

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class FileMemoryError(FormatError, MemoryError):
    """Memory ran out while a file was read or written."""


class WriteWarning(FormatError, UserWarning):
    """A search could not write its checkpoint or its lines, and went on. `result` is what it returns."""

    result: object = None


class SolverError(Error, RuntimeError):
    """The search could not run, or one of its results failed a check."""
