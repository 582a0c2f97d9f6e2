"""Loads Toulbar2 as if the calling thread had imported it, but out of the reach of Ctrl-C."""

from __future__ import annotations

import sys
import threading

from tb2lp.execution.threads import preload

_importer = threading.local()


def load_toulbar2() -> None:
    """Importing pytoulbar2 sets the options of that thread alone, on which the user's own `CFN` relies."""
    if "pytoulbar2" not in sys.modules:
        _importer.is_owed_options = True
    preload("tb2lp.toulbar2.library")
    if getattr(_importer, "is_owed_options", False):
        from tb2lp.toulbar2.library import pytb2

        pytb2.init()
        _importer.is_owed_options = False
