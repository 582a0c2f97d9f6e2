"""Stores what the installed tb2lp makes of `programs.py`: `python tests/releases/store.py FILE.pickle.xz`."""

import contextlib
import io
import lzma
import pickle
import random
import sys
import tempfile
from pathlib import Path

import tb2lp
from tb2lp.cli import main


def programs():
    """Return them by name. Their rules remember a file name without this checkout's folder."""
    names = {"__name__": "programs"}
    exec(compile(Path(__file__).with_name("programs.py").read_text(), "programs.py", "exec"), names)
    return names["PROGRAMS"]


def meaning(model):
    """Return the status, the optimum, and the costs of positions near it and far from it."""
    result, rng, found = model.solve(), random.Random(0), []
    best = result.solution or [0] * len(model.variables)
    for changes in [1] * 60 + [2] * 30 + [len(best)] * 10:
        positions = list(best)
        for variable in rng.sample(model.variables, changes):
            positions[variable.index] = rng.randrange(len(variable.domain))
        found.append((positions, model.cost_at(positions)))
    return result.status, result.cost, found


def written(model):
    """Return by name the model's files, the command's solution files, and a checkpoint at each end."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in ("model.cfn", "model.wcsp"):
            with contextlib.suppress(tb2lp.FormatError):  # A .wcsp file has neither decimals nor a maximum.
                model.write(name)
        with contextlib.redirect_stdout(io.StringIO()):
            for form in (1, 2, 3):
                assert main(["model.cfn", f"-w={form}", f"-w=form{form}.sol"]) == 0
        model.solve(
            checkpoint="unfinished.json",
            on_solution=lambda _: True,
            backtrack_limit=0,
            disable=["cuts", "first-search", "local-search", "hulls"],
        )
        model.solve(checkpoint="finished.json")
        return {path.name: path.read_bytes() for path in sorted(Path().iterdir())}


def record(model):
    solutions = []
    result = model.solve(on_solution=solutions.append)
    objects = {"model": model, "result": result, "conflict": model.find_conflict()}
    printed = {name: str(one) for name, one in objects.items()}
    best = result.solution or [0] * len(model.variables)
    if result.solution:
        printed |= {"explanation": model.explain(result), "array": str(result[model.arrays[0]])}
    fixed = {model.variables[0].name: model.variables[0].domain[best[0]]}
    options = tb2lp.Options(
        seed=5, time_limit=300, disable=["cuts"], fixed=fixed, initial_solution=result.values or None
    )
    files = written(model)
    read = {name: tb2lp.read(io.BytesIO(files[name])) for name in files if name.startswith("model.")}
    return {
        "pickle": pickle.dumps(objects | {"solutions": solutions, "options": options}),
        "printed": printed,
        "meanings": {name: meaning(one) for name, one in {"model": model, **read}.items()},
        "files": files,
    }


if __name__ == "__main__":
    records = {name: record(program()) for name, program in programs().items()}
    Path(sys.argv[1]).write_bytes(lzma.compress(pickle.dumps(records)))
