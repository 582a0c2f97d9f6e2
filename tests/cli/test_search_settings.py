"""Toulbar2's own settings: each accepted one keeps the answer right, and the others are refused."""

import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest
from pytoulbar2 import pytb2

from tb2lp import OptionError
from tb2lp.toulbar2.settings import SETTINGS, apply_settings, check_settings
from tests.cli.problems import costs, network

# What a setting needs in order to be accepted, or to matter, by the start of its name.
COMPANIONS = {
    ("vns", "searchMethod"): {"searchMethod": 2, "lds": 4, "restart": 100},
    ("RASPS", "useRASPS"): {"vac": 1, "useRASPS": 1},
    ("VAC", "costThreshold"): {"vac": 100},
    ("trws",): {"trwsAccuracy": 0.001},
    ("Gilmore", "singleton"): {"singletonConsistency": 100},
    ("pwc",): {"pwc": 16},
    ("btd", "root", "reduce", "split", "maxSep", "minProper", "boosting", "heuristicFreedom"): {"btdMode": 1},
}


def trials(name):
    companions = next((others for starts, others in COMPANIONS.items() if name.startswith(starts)), {})
    return [companions | {name: value} for value in SETTINGS[name].samples]


def in_fresh_thread(function):
    outcome = []
    thread = threading.Thread(target=lambda: outcome.append(function()))
    thread.start()
    thread.join()
    return outcome[0]


def sweep(functions):
    """Solve one network under every sample; return the names that were accepted."""
    model = network(3, functions=functions, variables=7, density=0.9)
    optimum = min(costs(model).values())
    accepted = set()
    for name in SETTINGS:
        for settings in trials(name):
            try:
                result = model.solve(toulbar2=settings)
            except OptionError:
                continue
            accepted.add(name)
            assert result.cost == optimum or result.stopped_by == "incomplete", settings
            assert result.lower_bound <= optimum, settings
    return accepted


@pytest.mark.parametrize(
    ("functions", "needed"), [(False, set(SETTINGS)), (True, {"LcLevel", "vac", "lds", "searchMethod"})]
)
def test_every_accepted_sample_finds_the_optimum_in_silence(functions, needed, capfd):
    """In a child process, so that a crash fails this test alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        assert child.submit(sweep, functions).result() >= needed
    assert capfd.readouterr() == ("", "")


def test_defaults_are_those_of_toulbar2():
    readable = [name for name in SETTINGS if name in dir(pytb2.option)]
    readable = [name for name in readable if name not in ("LcLevel", "vnsNeighborVarHeur")]

    def read():
        pytb2.init()
        return {name: getattr(pytb2.option, name) for name in readable}

    assert in_fresh_thread(read) == pytest.approx({name: SETTINGS[name].default for name in readable})


def test_settings_reach_the_calling_thread_only():
    def apply():
        pytb2.init()
        apply_settings({"searchMethod": 2, "vac": 3})
        return pytb2.option.searchMethod, pytb2.option.vac

    before = pytb2.option.searchMethod, pytb2.option.vac
    assert in_fresh_thread(apply) == (2, 3)
    assert (pytb2.option.searchMethod, pytb2.option.vac) == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"elimdegree": 1}, "did you mean 'elimDegree'"),
        ({"backtrackLimit": 5}, "use the keyword backtrack_limit"),
        ({"vac": 1.5}, "must be an integer"),
        ({"lastConflict": "yes"}, "True or False"),
        ({"DEE": 9}, "from 0 to 4"),
        ({"btdMode": 1}, "global functions"),
        ({"vac": 1, "LcLevel": 0}, "needs arc consistency"),
        ({"binaryBranching": False, "hbfs": 1}, "cannot be combined"),
        ({"varOrder": "absent.order"}, "No such file"),
    ],
)
def test_a_setting_that_cannot_work_is_refused_with_the_reason(settings, message):
    with pytest.raises(OptionError, match=message):
        check_settings(settings, has_globals=True)
