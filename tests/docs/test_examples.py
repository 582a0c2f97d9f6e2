"""Each example prints the optimum that another solver, or enumeration, finds."""

import itertools
import re
import runpy
import subprocess
import sys

import openpyxl
import pytest

from tests.docs.pages import ROOT
from tests.functions.oracles import highs_optimum, quiet_highs

EXAMPLES = ROOT / "examples"


def output(*arguments):
    finished = subprocess.run([sys.executable, *arguments], cwd=EXAMPLES, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (0, "")
    return finished.stdout


def mip_optimum(model, folder):
    model.write(folder / "model.mps")
    highs = quiet_highs()
    highs.readModel(str(folder / "model.mps"))
    return round(highs_optimum(highs))


@pytest.mark.parametrize("script", ["nurse_roster.py", "exam_timetable.py"])
def test_the_optimum_is_that_of_highs_and_the_listed_costs_add_up_to_it(script, tmp_path):
    optimum = mip_optimum(runpy.run_path(str(EXAMPLES / script))["build_model"](), tmp_path)
    printed = output(script)
    assert printed.startswith(f"Result: optimal, cost {optimum} ")
    assert (
        sum(map(int, re.findall(r" (\d+)$", printed.partition("function")[2], re.MULTILINE))) == optimum > 0
    )


def test_attach_proves_the_stock_optimum_in_far_fewer_backtracks():
    stock, attached = re.findall(r"optimum (\d+)  backtracks (\d+)", output("faster_pytoulbar2.py"))
    assert attached[0] == stock[0]
    assert int(attached[1]) * 5 < int(stock[1])


def test_the_own_function_gives_the_enumerated_optimum():
    delivery = [[1, 4, 9], [2, 3, 8], [9, 4, 1], [7, 2, 3]]
    optimum = min(
        sum(map(list.__getitem__, delivery, depots)) + 5 * len(set(depots)) + 10 * max(0, depots.count(1) - 2)
        for depots in itertools.product(range(3), repeat=4)
    )
    assert f"\noptimal {optimum} " in output("own_function.py")


def test_the_command_gives_the_cars_file_the_stock_optimum():
    stock = "import pytoulbar2; cfn = pytoulbar2.CFN(); cfn.Read('cars.cfn'); print(round(cfn.Solve()[1]))"
    assert f"\nOptimum: {output('-c', stock).strip()} in " in output("-m", "tb2lp", "cars.cfn")


def test_the_rota_example_is_short_and_its_reports_hold_a_lawful_rota(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(EXAMPLES / "plan_a_rota.py"))
    assert len((EXAMPLES / "plan_a_rota.py").read_text().splitlines()) < 80
    rota = {row[0]: row[1:29] for row in openpyxl.load_workbook("rota.xlsx")["Roster"].values}
    rows = [rota[name] for name in names["shares"]]
    assert rota["Bo"][14:17] == ("off",) * 3 and "night" not in rota["Dana"]
    assert [list(row[:14]) for row in rows] == names["plan"][names["shift"][:, names["days"][:14]]]
    assert all(day.count("night") == 1 and day.count("late") == 2 for day in zip(*rows, strict=True))
    assert not any("night early" in " ".join(row) or "night late" in " ".join(row) for row in rows)
    assert [*names["rota"].levels] == [2, 1, 0] and (tmp_path / "rota.html").exists()
