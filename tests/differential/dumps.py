"""Solves the files that pytoulbar2 dumps, before and after it has propagated.

Some dumps lose the model, or cannot be read by Toulbar2 itself. So an answer is wrong if it differs from
enumeration where Toulbar2 reads the same file rightly, or where the file is known to hold the whole model.
"""

import tempfile
from fractions import Fraction
from pathlib import Path
from random import Random

import pytoulbar2

import tb2lp
from tests.differential.isolation import isolated
from tests.differential.stock_models import random_stock_model


def _solved(cfn):
    found = cfn.Solve()
    return found and Fraction(round(100 * found[1]), 100)


def _dump(model, folder, propagated):
    """Return the files, each with the factor and the offset of its costs."""
    cfn = model.build()
    if propagated:
        cfn.CFN.wcsp.sortConstraints()
        cfn.CFN.wcsp.propagate()
    files = []
    for extension in ("cfn", "wcsp"):
        path = folder / f"{'after' if propagated else 'before'}.{extension}"
        scale = (1, 0) if extension == "cfn" else (10**model.resolution, cfn.CFN.wcsp.getNegativeLb())
        if not isinstance(isolated(cfn.Dump, str(path)), ChildProcessError):
            files.append((path, *scale))
    return files


def _by_toulbar2(path):
    cfn = pytoulbar2.CFN()
    try:
        cfn.Read(str(path))
    except cfn.Contradiction:
        return None
    return _solved(cfn)


def _by_tb2lp(path):
    try:
        return tb2lp.read(path).solve().cost
    except tb2lp.FormatError as error:
        return error


def _is_whole(model, path):
    """Whether the file is an untouched .cfn dump of functions that such a file can hold."""
    kept = all(
        method != "AddGlobalFunction"
        and not {"salldiff", "salldiffdp", "sgcc", "sgccdp"} & {*map(str, arguments)}
        for method, arguments, _, _ in model.terms
    )
    return kept and path.name == "before.cfn"


def examine(seed, tally):
    """Return what is wrong with the model of `seed`, or None."""
    model = random_stock_model(Random(seed))
    optimum = model.optimum()
    if isolated(lambda: _solved(model.build())) != optimum:
        tally["that Toulbar2 itself fails on"] += 1
        return None
    with tempfile.TemporaryDirectory() as folder:
        for propagated in (False, True):
            files = isolated(_dump, model, Path(folder), propagated)
            for path, factor, offset in [] if isinstance(files, ChildProcessError) else files:
                expected = None if optimum is None else optimum * factor + offset
                if (ours := _by_tb2lp(path)) == expected:
                    tally[f"right from {path.name}"] += 1
                elif (theirs := isolated(_by_toulbar2, path)) == expected or _is_whole(model, path):
                    return f"{ours} for {expected}, and Toulbar2 reads {theirs}:\n{path.read_text()}"
                else:
                    tally["dumps that lose the model"] += 1
    return None
