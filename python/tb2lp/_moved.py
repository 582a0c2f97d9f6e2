"""Keeps the import paths of earlier releases working."""

from __future__ import annotations

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "stock": "toulbar2.attach",
    "display.layout": "rendering.layout",
    "formats.nested": "formats.wcsp.nested",  # Pickled models name it.
    "formats.program": "formats.mip.program",
    "formats.program_files": "formats.mip.writer",
    **{f"formats.cfn_{name}": f"formats.cfn.{name}" for name in ("reader", "writer")},
    **{f"formats.wcsp_{name}": f"formats.wcsp.{name}" for name in ("reader", "writer")},
    **{f"search.{name}": f"plan.{name}" for name in ("grouping", "problem")},
    **{name: f"util.{name}" for name in ("files", "origins", "suggestions")},
    **{name: f"execution.{name}" for name in ("backend", "threads")},
    **{f"functions.{name}": f"forms.{name}" for name in ("compiled", "form", "paths", "program", "sums")},
    "arrays": "variables.arrays",
    "costs": "algebra.costs",
    "functions.rows": "expressions.rows",
    "plan.primal": "plan.structure",
    "plan.garbage": "util.garbage",
    "valuations": "network.valuations",
}


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        moved = name.startswith("tb2lp.") and name.removeprefix("tb2lp.") in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, old: ModuleType) -> None:
        new = MOVED[old.__name__.removeprefix("tb2lp.")]
        sys.modules[old.__name__] = importlib.import_module(f"tb2lp.{new}")


def install(read: object) -> None:
    """`tb2lp.formats.read` returns a `Model`, which that package cannot import."""
    sys.meta_path.append(_Finder())
    vars(sys.modules["tb2lp.formats"])["read"] = read
    # What is loaded by now is also an attribute of its old package.
    for old, new in MOVED.items():
        if f"tb2lp.{new}" in sys.modules:
            importlib.import_module(f"tb2lp.{old}")
