"""Each flag changes what the command does. Searches repeat exactly, so any difference is the flag's."""

import itertools
import math
import random
import re
from pathlib import Path

import pytest

import tb2lp
from tb2lp.cli.flags import SECTIONS
from tests.cli.problems import GAINS_CFN, network, save


def tables(seed=0, count=14, values=5, density=0.4):
    return network(seed, functions=False, variables=count, values=values, density=density)


def dense():
    rng, model = random.Random(0), tb2lp.Model()
    for pair in rng.sample(list(itertools.combinations(model.add_variables("x", 18, range(5)), 2)), 70):
        model.add_table(pair, [rng.randrange(100) for _ in range(25)])
    return model


def grid():
    rng, model = random.Random(0), tb2lp.Model()
    x = model.add_variables("x", 36, range(4))
    for at, variable in enumerate(x):
        model.add_table([variable], [rng.randrange(5000) for _ in range(4)])
        for other in (x[at + 1 : at + 2] if at % 6 < 5 else []) + x[at + 6 : at + 7]:
            model.add_table([variable, other], [rng.randrange(10000) for _ in range(16)])
    return model


def hub():
    """Return cliques of several sizes that all share two variables, so that any tree joins them."""
    rng, model = random.Random(0), tb2lp.Model()
    shared = model.add_variables("hub", 2, range(4))
    for number, size in enumerate((2, 3, 4, 3, 2, 4, 3)):
        for pair in itertools.combinations(shared + model.add_variables(f"c{number}_", size, range(4)), 2):
            model.add_table(pair, [rng.randrange(20) for _ in range(16)])
    return model


def sparse():
    """Return a ring of small cliques, which has a tree decomposition."""
    rng, model = random.Random(0), tb2lp.Model()
    x = model.add_variables("x", 30, range(4))
    rng.shuffle(x)
    for at, step in itertools.product(range(30), (1, 2, 3, 4)):
        if at + step < 30 and (step < 3 or at % 7 < 4):
            model.add_table([x[at], x[at + step]], [rng.randrange(9) for _ in range(16)])
    return model


def wide():
    """Return tables of four variables, one of which splits, and a variable that another determines."""
    rng, model = random.Random(0), tables(1, 12, 3, 0.5)
    x = model.variables
    for _ in range(7):
        model.add_table(rng.sample(x, 4), [rng.randrange(12) for _ in range(81)])
    model.add_table(
        x[:4], [3 * (a == b) + 4 * (c == d) for a, b, c, d in itertools.product(range(3), repeat=4)]
    )
    model.add_table(x[5:7], {(value, (value + 1) % 3): 0 for value in range(3)}, default=math.inf)
    return model


def knapsacks():
    rng = random.Random(0)
    lines = ["min: " + " ".join(f"-{rng.randint(5, 40)} x{at}" for at in range(1, 25)) + " ;"]
    for _ in range(5):
        lines.append(
            " ".join(f"-{rng.randint(3, 30)} x{at}" for at in rng.sample(range(1, 25), 14)) + " >= -90 ;"
        )
    lines += [
        f"-1 x{a} -1 x{b} >= -1 ;"
        for at in (1, 6, 11)
        for a, b in itertools.combinations(range(at, at + 4), 2)
    ]
    lines.append(" ".join(f"+1 x{at}" for at in range(15, 25)) + " = 4 ;")
    return "\n".join(lines) + "\n"


def markov():
    rng, pairs = random.Random(0), list(itertools.combinations(range(8), 2))[::2]
    scopes = "".join(f"2 {a} {b}\n" for a, b in pairs)
    cells = "".join("9 " + " ".join(f"{rng.random():.3f}" for _ in range(9)) + "\n" for _ in pairs)
    return f"MARKOV\n8\n{'3 ' * 8}\n{len(pairs)}\n{scopes}{cells}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("problems")
    models = {
        "tables": tables(),
        "sparse": sparse(),
        "dense": dense(),
        "hub": hub(),
        "grid": grid(),
        "wide": wide(),
        "broad": tables(2, 7, 14, 0.9),
        "small": tables(3, 5, 3),
        "global": network(0, functions=True, variables=18, values=4, density=0.3),
    }
    for name, model in models.items():
        model.write(place / f"{name}.wcsp")
    save(place / "gains.cfn", GAINS_CFN)
    save(place / "knapsacks.opb", knapsacks())
    save(place / "markov.uai", markov())
    save(place / "square.qpbo", "2 3\n1 1 -3\n2 2 -2\n1 2 0.5\n")
    save(
        place / "colours.wcsp",
        "c 6 3 7 1\n3 3 3 3 3 3\n-2 0 1 0 3\n0 0 1\n1 1 1\n2 2 1\n"
        + "".join(f"2 {a} {b} 0 -1\n" for a, b in ((1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3))),
    )
    save(place / "clusters.dec", "".join(f"{' '.join(map(str, range(at, at + 7)))}\n" for at in (0, 6, 11)))
    return place


LIMITS = "-bt=3 -ub=1 -agap=30 -rgap=0.5 -best=999"
SEARCH = "-hbfs: -open=1 -sopen=1 -l -L -b: -svo -c: -q: -m -d: -solr: -vacint -sortc=-3 -O=-3"
PROPAGATION = "-k=1 -o -mst -dee=3 -e: -A -nopre -p=6 -t -f: -dec: -n: -M=9 -S -trws -hve -pwc"
PLAIN = ("tables.wcsp", "grid.wcsp", "wide.wcsp", "sparse.wcsp", "broad.wcsp", "dense.wcsp")
VNS = [f"{name} -vns" for name in PLAIN]
BTD = [
    f"{name} -B=1 -e: {order}"
    for name in ("sparse.wcsp", "tables.wcsp")
    for order in ("-O=-3", "", "-O=-2", "-O=-1")
]


def under(context, names=PLAIN):
    return [f"{name} {context}" for name in names]


# The flag as it is typed, and the command lines on one of which it must make a difference.
EFFECTS = {
    **dict.fromkeys(
        [
            "--consistency=gac",
            "--conjoin=none",
            "--tables=none",
            "--disable=local-search",
            "--explain",
            "-v=1",
        ],
        ("global.wcsp",),
    ),
    **dict.fromkeys(
        ["-precision=1", "-s", "-w", "-z=3", "--json", "--plot=p.svg", "--version", "--help"], ("gains.cfn",)
    ),
    "--checkpoint=state": ["small.wcsp"],
    "--save=copy.wcsp": ["small.wcsp -z"],
    "-x=,0=0,1=0,2=0": ["small.wcsp"],
    "-a=3": ["small.wcsp"],
    "-seed=7": under("-L"),
    **dict.fromkeys(LIMITS.split() + SEARCH.split() + PROPAGATION.split(), PLAIN),
    "-hbfsmin=50": under("-hbfsmax=50") + under("-hbfsmax=50 -var=99"),
    "-hbfsmax=100": PLAIN,
    **dict.fromkeys(["-V:", "-P=4", "-rasps", "-raspslds"], under("-A")),
    **dict.fromkeys(["-T=5", "-vacthr"], under("-A=20") + under("-A -rasps")),
    **dict.fromkeys(["-raspsdeg=80", "-raspsini"], under("-A -rasps") + under("-A -vacthr -vacint -rasps=9")),
    "-vaclin:": ["knapsacks.opb -A"],
    **dict.fromkeys(["-kpdp", "-amo", "-card"], ("knapsacks.opb",)),
    "-sortd": ["grid.wcsp -var=99"],
    **dict.fromkeys(
        ["--trws-order", "--trws-n-iters=1", "--trws-n-iters-no-change=0", "--trws-n-iters-compute-ub=1"],
        under("-trws") + under("-trws=0.1"),
    ),
    "-minqual:": under("-pwc"),
    "-vns": PLAIN,
    **dict.fromkeys(["-vnsini=1", "-ldsmin=3", "-ldsmax=1", "-ldsinc=1"], VNS),
    **dict.fromkeys(["-kmin=9", "-kmax=5", "-kinc=2"], VNS),
    "--decfile=clusters.dec": ["dense.wcsp -vns -var=99"],
    "-E=0.1": VNS + under("-B=1"),
    "-minheight": [
        f"{name}.wcsp -B=1 -e: -O=-{order} -root={root}"
        for name in ("hub", "tables")
        for order in (7, 3, 2)
        for root in (3, 1, 2)
    ],
    "-B=1": under("-e:"),
    **dict.fromkeys(["-R=2", "-root=2", "-j=1", "-r=1", "-X=4", "-F"], BTD),
    **dict.fromkeys(["-i", "-pils"], ("sparse.wcsp", "global.wcsp")),
    "-var=29": ["sparse.wcsp -nopre"],
    "-div=3": ["small.wcsp -a=3"],
    **dict.fromkeys(["-divm=0", "-mdd=2"], ("tables.wcsp -a=4 -div=4", "tables.wcsp -a=4 -div=4 -divm=1")),
    "-mddh=2": ["tables.wcsp -a=5 -div=4 -divm=1 -mdd=2"],
    "-I=2": ["sparse.wcsp -B=2 -e: -O=-3"],
    "-D": ["colours.wcsp -hbfs:"],
    **dict.fromkeys(["-logz", "-sigma=0.5"], ("markov.uai",)),
    "-epsilon=100": ["markov.uai -logz -nopre"],
    "-qpmult=9": ["square.qpbo"],
}

IDLE = ("-glb", "-camb", "--strategy")

# These need a stream, a clock or other processes, and have tests of their own.
TESTED_APART = {
    "--conflict": "language/test_results.py",
    **dict.fromkeys(("--report", "--check", "--array"), "planner/test_spreadsheets.py"),
    "--install-minizinc": "ways_in/conftest.py",
    "--stdin": "cli/test_command_direct.py",
    "--encoding": "cli/test_command_flags.py",
    "-timer": "cli/test_command_search.py",
    "--workers": "cli/test_command_process.py",
    "--scheduler": "cli/test_command_search.py",
}


def behaviour(command, words):
    """Return the lines that do not depend on the clock, and the files that appear."""
    before = set(Path().iterdir())
    outcome = command(*words)
    assert outcome.status == 0, (words, outcome.err)
    lines = [line for line in outcome.lines if not re.match("Optimality gap|Initial lower|.*[Tt]ime", line)]
    written = set(Path().iterdir()) - before
    for path in written:
        path.unlink()
    if "--json" in words:
        lines = [re.sub(r'seconds": [\d.e-]+', "", line) for line in lines]
    return [re.sub(r"[\d.]+ seconds", "", line) for line in lines], written


@pytest.mark.parametrize("flag", EFFECTS)
def test_the_flag_makes_a_difference(flag, command, folder):
    for path in folder.iterdir():
        Path(path.name).symlink_to(path)
    for line in [*EFFECTS[flag], *(f"{line} --json" for line in EFFECTS[flag])]:
        without = behaviour(command, line.split())
        if behaviour(command, [*line.split(), flag]) != without:
            assert behaviour(command, line.split()) == without
            return
    pytest.fail(f"{flag} changes nothing")


@pytest.mark.parametrize("flag", [*IDLE, "-sortd"])
def test_a_flag_without_effect_says_so(flag, command, folder):
    outcome = command(folder / "global.wcsp", flag)
    assert outcome.status == 0
    assert outcome.err.startswith(f"tb2lp: {flag} has no effect: ")


def test_no_flag_is_left_out():
    names = {flag.name for flags in SECTIONS.values() for flag in flags}
    assert {re.split("[=:]", flag)[0] for flag in EFFECTS} | TESTED_APART.keys() | {*IDLE} == names
    for name, file in TESTED_APART.items():
        assert name in (Path(__file__).parents[1] / file).read_text()
