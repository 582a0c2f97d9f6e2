"""What a command line asks for."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any


@dataclass
class Request:
    """The flags and files of one command line, before any file is opened.

    `options` go to `Model.solve` and `settings` are its `toulbar2`. `direct` holds options of Toulbar2 that
    only its own reader and search take. `given` maps each flag's name to the text that the user typed.
    """

    options: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    direct: dict[str, Any] = field(default_factory=dict)
    given: dict[str, str] = field(default_factory=dict)

    problems: list[tuple[str, str]] = field(default_factory=list)
    """Each problem file with its format. The path "-" is standard input."""
    extensions: dict[str, str] = field(default_factory=dict)
    evidence: str | None = None
    bound_file: str | None = None
    precision: int | None = None
    encoding: str | None = None
    thresholds: dict[str, Decimal] = field(default_factory=dict)
    quadratic_factor: Decimal | None = None
    good_enough: Decimal | None = None

    restrictions: str | None = None
    start_file: str | None = None
    start_as_bound: bool = False
    evaluate_only: bool = False

    verbosity: int = 0
    show: int = 0
    show_hidden: bool = False
    write_form: int = 0
    write_path: str = "sol"
    dump_form: int = 0
    dump_path: str | None = None

    json: bool = False
    plot: str | None = None
    explain: bool = False
    conflict: bool = False
    report: str | None = None
    check: str | None = None
    array: str | None = None
    scheduler: str | None = None
    answer: str | None = None
    """One of "help", "version" and "install-minizinc", when the command is to do that and stop."""

    @property
    def dump_format(self) -> str:
        """The format that -z asks for."""
        return "cfn" if abs(self.dump_form) > 2 else "wcsp"

    @property
    def dump_target(self) -> str:
        """The file that -z writes."""
        return self.dump_path or f"problem.{self.dump_format}"
