"""What --conflict prints."""

from __future__ import annotations

import dataclasses
import json
import time

from tb2lp.cli.conjoined import best_of
from tb2lp.cli.console import Console
from tb2lp.cli.problem import NO_SEARCH
from tb2lp.cli.request import Request
from tb2lp.cli.side_files import restrict
from tb2lp.network import Network
from tb2lp.result import Result
from tb2lp.search.conflicts import find_conflict


def report_conflict(model: Network, request: Request, console: Console) -> Result:
    """Print the hard functions of `model` that clash."""
    options = request.options
    if request.restrictions is not None:
        given = len(model.tables)
        restrict(model, request.restrictions)
        model.tables[given:] = [dataclasses.replace(one, name="-x") for one in model.tables[given:]]
    model.bound = best_of(model, model.bound, options.get("upper_bound"))
    limit = options.get("time_limit")
    left = None if limit is None else max(0.0, limit - (time.perf_counter() - console.started))
    conflict = find_conflict(model, left, options.get("seed", 1))
    if request.json:
        print(json.dumps(dataclasses.asdict(conflict)), flush=True)
    else:
        console.show(str(conflict))
    return dataclasses.replace(NO_SEARCH, stopped_by=conflict.stopped_by)
