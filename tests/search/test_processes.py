"""What only a process of its own can show: deep searches, its end, its memory limit and its packages."""

import re
import resource
import subprocess
import sys
import textwrap

import pytest

from benchmarks.families import build
from tb2lp import limits
from tests.search import at_limits

START = "import tb2lp\nmodel = tb2lp.Model()\n"


def run(*argv, megabytes=None):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    return subprocess.run(
        [sys.executable, *map(str, argv)],
        capture_output=True,
        text=True,
        timeout=200,
        preexec_fn=megabytes and limit,
        check=False,
    )


def output(script):
    done = run("-c", START + textwrap.dedent(script))
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_a_wide_domain_is_enumerated_without_splitting():
    script = """
        x = model.add_variable("x", range(9_000))
        model.add_variable("y", range(2))
        model.add_table([x], [value % 7 for value in x.domain])
        print(model.solve(all_solutions=True, toulbar2={"dichotomicBranching": 0}).solution_count)
    """
    assert output(script) == "18000"


@pytest.mark.parametrize("flags", [(), ("-l",), ("-i",)])
@pytest.mark.parametrize("size", [10**7, 10**9])
def test_wide_intervals_are_searched(size, flags, tmp_path):
    (tmp_path / "p.wcsp").write_text(f"wide 2 {size} 1 1000\n-{size} -{size}\n2 0 1 -1 disj 5 5 100\n")
    done = run("-m", "tb2lp", tmp_path / "p.wcsp", *(flags if size < 10**9 else ()))
    assert (done.returncode, "\nOptimum: 0 " in done.stdout) == (0, True), done.stderr


def test_a_search_too_deep_for_the_memory_limit_says_so(tmp_path):
    (tmp_path / "p.wcsp").write_text(f"wide 2 {10**9} 1 1000\n-{10**9} -{10**9}\n2 0 1 -1 disj 5 5 100\n")
    done = run("-m", "tb2lp", tmp_path / "p.wcsp", megabytes=4000)
    assert (done.returncode, "too deep" in done.stderr) == (1, True)


@pytest.mark.parametrize("megabytes", [250, 450, 600])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_lack_of_memory_is_an_error_with_its_cause(megabytes, workers, tmp_path):
    build("cars 600").write(tmp_path / "p.wcsp")
    done = run("-m", "tb2lp", tmp_path / "p.wcsp", "-timer=1.5", f"--workers={workers}", megabytes=megabytes)
    assert done.returncode == 0 or re.fullmatch(
        r"tb2lp: .*(memory|thread).*\n", done.stderr, re.IGNORECASE
    ), done.stderr
    assert done.returncode in (0, 1)


ATTACHED = """
    import random, signal, pytoulbar2
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rng, cfn = random.Random(0), pytoulbar2.CFN()
    for name in range(4000):
        cfn.AddVariable(f"x{name}", range(3))
        cfn.AddFunction([name], [rng.randrange(9) for _ in range(3)])
    x = list(tb2lp.cfn_variables(cfn).values())
    tb2lp.attach(cfn, (tb2lp.SoftAmong(rng.sample(x, 12), [n % 3], 4, 4, 9) for n in range(12000)))
"""


def test_the_timer_of_a_cfn_ends_its_first_lp():
    assert output(ATTACHED + "    print(cfn.Solve(timeLimit=1), cfn.GetNbNodes())") == "None 0"


def test_so_does_ctrl_c():
    script = """
    import os, subprocess
    subprocess.Popen(f"sleep 1; kill -INT {os.getpid()}", shell=True)
    try:
        cfn.Solve()
    except KeyboardInterrupt:
        print(cfn.GetNbNodes())
    """
    assert output(ATTACHED + script) == "0"


def test_the_process_can_end_while_a_daemon_thread_solves():
    script = """
        import threading
        from tests.search.networks import endless
        found = threading.Event()
        work = lambda: endless().solve(on_solution=lambda _: found.set())
        threading.Thread(target=work, daemon=True).start()
        print(found.wait())
    """
    assert output(script) == "True"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_thread_can_solve_after_the_main_one_has_ended(workers):
    script = f"""
        import threading
        model.add(tb2lp.SoftAllDifferent(model.add_variables("x", 5, range(4))))
        def work():
            threading.main_thread().join()
            print(model.solve(workers={workers}).cost)
        threading.Thread(target=work).start()
    """
    assert output(script) == "1"


@pytest.mark.parametrize("package", ["highsbox", "pytoulbar2"])
def test_another_version_of_a_solver_is_refused_by_name(package):
    script = f"""
        import importlib.metadata, pathlib
        version, exists = importlib.metadata.version, pathlib.Path.exists
        importlib.metadata.version = lambda name: "0.9" if name == "{package}" else version(name)
        pathlib.Path.exists = lambda path: path.suffix != ".dist-info" and exists(path)
        model.add_variable("x", range(2))
        try:
            model.solve()
        except tb2lp.SolverError as error:
            print(error)
    """
    assert output(script).startswith(f"tb2lp needs {package} 1.")
    assert "but 0.9 is installed" in output(script)


@pytest.mark.parametrize("name", at_limits.CASES)
def test_just_inside_each_limit_there_is_an_answer_or_a_clean_stop(name):
    done = run("-m", at_limits.__name__, name, megabytes=4000)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.strip() in ("answer", "time", "memory")


def test_every_limit_has_a_case():
    assert {name for name in vars(limits) if name.startswith("MAX_")} == at_limits.CASES.keys()
