"""Tells the user's MiniZinc where this installation of tb2lp is."""

from __future__ import annotations

import json
import shlex
import sys
from pathlib import Path

from tb2lp._version import __version__
from tb2lp.minizinc.flags import EXTRAS, STANDARD
from tb2lp.util.files import replacement


def register(folder: Path | None = None) -> Path:
    """Write the solver configuration into `folder`, by default the user's own, and return its path."""
    folder = folder or Path.home() / ".minizinc" / "solvers"
    folder.mkdir(parents=True, exist_ok=True)
    # MiniZinc follows symbolic links, which would lead it out of a virtual environment's Python.
    launcher = folder / "tb2lp.sh"
    _write(launcher, f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m tb2lp "$@"')
    launcher.chmod(0o755)
    fields = {
        "id": "org.tb2lp.tb2lp",
        "name": "tb2lp",
        "description": "Toulbar2 with conjoined linear programs",
        "version": __version__,
        "mznlib": str(Path(__file__).resolve().with_name("library")),
        "executable": str(launcher.absolute()),
        "tags": ["cp", "int"],
        "stdFlags": STANDARD,
        "extraFlags": [[extra.flag, extra.help, extra.kind, extra.default] for extra in EXTRAS],
        "supportsMzn": False,
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    _write(configuration := folder / "tb2lp.msc", json.dumps(fields, indent=2, ensure_ascii=False))
    return configuration


def _write(path: Path, text: str) -> None:
    with replacement(path) as stream:
        stream.write(f"{text}\n".encode(errors="surrogateescape"))
