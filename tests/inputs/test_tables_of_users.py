"""Labels, dates, blanks and masks as pandas and spreadsheets give them."""

import datetime
import io
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import tb2lp

pytestmark = pytest.mark.filterwarnings("error")

DAYS = [datetime.date(2031, 3, 3) + datetime.timedelta(day) for day in range(3)]
ROSTER = [["day", "off", "night"], ["night", "day", "day"]]
SPELLINGS = {
    "date": list,
    "datetime": lambda days: [datetime.datetime(*day.timetuple()[:3]) for day in days],
    "timestamp": pd.to_datetime,
    "numpy": lambda days: np.array(days, dtype="datetime64[ns]"),
    "period": lambda days: pd.PeriodIndex(days, freq="D"),
    "text": lambda days: [day.isoformat() for day in days],
}


def ward(days=DAYS):
    model = tb2lp.Model()
    shift = model.add_array("shift", [["Ida", "Bo"], days], ["off", "day", "night"])
    model.add_cost(tb2lp.count(shift, ["day", "night"]))
    return model, shift


def test_a_pivoted_table_gives_the_optimum_of_its_rows():
    rows = [(a, b, 0 if (a, b) == ("off", "day") else 9) for a in ("off", "day") for b in ("off", "day")]
    listed = pd.DataFrame(rows, columns=["a", "b", "cost"])
    for costs in (
        listed.pivot(index="a", columns="b", values="cost"),
        listed.set_index(["a", "b"]),
        listed.pivot_table(index="a", columns="b"),
    ):
        model = tb2lp.Model()
        a, b = (model.add_variable(name, ["off", "day"]) for name in "ab")
        model.add_table([a, b], costs)
        assert model.solve()[[a, b]] == ["off", "day"]
    with pytest.raises(tb2lp.ModelError, match="transpose"):
        model.add_table([a, b], listed.pivot(index="b", columns="a", values="cost"))


def test_the_pairs_that_a_pivot_lacks_need_a_default():
    model = tb2lp.Model()
    x = model.add_variables("x", 2, ["a", "b", "c"])
    costs = pd.DataFrame({"b": [4, math.nan], "a": [6, 3]}, index=["a", "b"])
    with pytest.raises(tb2lp.ModelError, match="nothing under the label 'c'"):
        model.add_table(x, costs)
    model.add_table(x, costs, default=math.inf)
    assert [model.cost(pair) for pair in ("ab", "ba", "bb", "ca")] == [4, 3, math.inf, math.inf]


def test_a_table_for_more_values_serves_a_smaller_domain():
    model = tb2lp.Model()
    model.add_table([model.add_variable("x", [3, 1])], pd.Series([9, 5, 8, 7]).rename_axis("x"))
    assert [model.cost([value]) for value in (3, 1)] == [7, 5]


def test_row_numbers_are_no_labels_and_a_doubt_is_told():
    model = tb2lp.Model()
    x, y = model.add_variable("x", ["a", "b"]), model.add_variable("y", [1, 0])
    assert model.add_table([x], pd.Series([4, 6], index=[3, 8])).dense().tolist() == [4, 6]
    with pytest.warns(UserWarning, match="read in its order") as caught:
        assert model.add_table([x], pd.Series([4, 6], index=[8, 3])).dense().tolist() == [4, 6]
    assert caught[0].filename == __file__
    with pytest.raises(tb2lp.ModelError, match="its order or its labels"):
        model.add_table([y], pd.Series([4, 6]))


def test_the_row_numbers_of_a_sorted_or_longer_frame_are_not_taken_for_labels():
    model, frame = tb2lp.Model(), pd.DataFrame({"id": [2, 0, 1], "pin": [5, 6, 7]})
    x = model.add_array("x", [3], range(9))
    with pytest.raises(tb2lp.ModelError, match="its order or its labels"):
        model.require(x == frame.sort_values("id")["pin"])
    with pytest.raises(tb2lp.ModelError, match="a list of 2, not a Series of 3"):
        model.require(x[1:] == frame["pin"])
    with pytest.warns(UserWarning, match="3 is no value, and 0 gets 0"):
        tb2lp.lookup(model.add_variable("y", range(3)), pd.Series([5, 1, 9], index=[1, 2, 3]))
    model.require(x == frame.set_index("id")["pin"])
    assert model.solve()[x] == [6, 7, 5]


def test_a_scope_goes_by_its_labels_whatever_they_hold():
    model, people = tb2lp.Model(), ["Lee, Ann", "Lee, Bo"]
    x = model.add_array("x", [pd.Index(people, name="who"), pd.Index(["u", "v"], name="day")], range(4))
    frame = pd.DataFrame([[4, 3], [2, 1]], index=people[::-1], columns=["v", "u"])
    assert tb2lp.SoftLinear(x, frame, "<=", 3).coefficients == (1, 2, 3, 4)
    assert tb2lp.SoftLinear(x[:1, "v"], frame["v"][1:], "<=", 3).coefficients == (2,)
    model.require(x[frame >= 3] == frame - 1)
    assert model.solve()[x["Lee, Bo"]] == [2, 3]


def test_conditions_are_compared_place_by_place_and_a_variable_with_a_date():
    model = tb2lp.Model()
    x, day = model.add_array("x", [2], range(3)), model.add_variable("day", [str(one) for one in DAYS])
    result = model.solve(fixed={x: ["1", 2.0], day: pd.Timestamp(DAYS[1])})
    assert result[[(x == 1) != [True, True], day == DAYS[1], day.isin(DAYS[:1])]] == [
        [False, True],
        True,
        False,
    ]
    with pytest.raises(tb2lp.ModelError, match="blank"):
        model.add_cost(5 * (day != pd.NA))


def test_the_columns_of_one_frame_go_with_variables_made_from_its_rows():
    model, tasks = tb2lp.Model(), pd.DataFrame({"length": [3, 1, 2]}, index=["wash", "dry", "iron"])
    listed = model.add_variables("start", 3, range(5))
    assert tb2lp.SoftDisjunctive(listed, tasks["length"]).durations == (3, 1, 2)
    indexed = pd.Series(listed, index=tasks.index)
    assert tb2lp.SoftDisjunctive(indexed, tasks["length"].sort_values()).durations == (3, 1, 2)


@pytest.mark.parametrize("theirs", SPELLINGS)
@pytest.mark.parametrize("ours", SPELLINGS)
def test_a_date_is_the_same_label_in_every_spelling(ours, theirs):
    model, shift = ward(SPELLINGS[ours](DAYS))
    days = SPELLINGS[theirs](DAYS)
    frame = pd.DataFrame(ROSTER, index=["Ida", "Bo"], columns=days).iloc[::-1, ::-1]
    assert model.solve(fixed={shift: frame})[shift] == ROSTER
    assert shift["Bo", days[1]] is model.variables[4]
    assert shift["Ida", days[1] :].flat == shift["Ida", days[1:]].flat == tuple(model.variables[1:3])
    assert shift["Ida", : SPELLINGS[theirs]([datetime.date(2032, 1, 1)])[0]].shape == (3,)


def through_excel(frame):
    frame.to_excel(file := io.BytesIO())
    return pd.read_excel(file, index_col=0)


def through_csv(frame, **options):
    return pd.read_csv(io.StringIO(frame.to_csv()), index_col=0, **options)


@pytest.mark.parametrize("days", [DAYS, 3, [datetime.time(hour) for hour in (6, 14, 22)]])
@pytest.mark.parametrize(
    "trip", [through_excel, through_csv, lambda frame: through_csv(frame, keep_default_na=False)]
)
def test_a_roster_with_a_blank_comes_back_from_a_file(days, trip):
    model, shift = ward(days)
    frame = model.solve(fixed=ROSTER)[shift].to_pandas()
    frame.iloc[0, 0] = None
    assert model.solve(fixed={shift: trip(frame)})[shift] == [["off", "off", "night"], ROSTER[1]]


def test_integers_that_a_blank_has_made_floats_are_values_and_three_axes_come_back():
    model = tb2lp.Model()
    x = model.add_array("x", [["a", "b"], 2, ["p", "q"]], range(9))
    values = np.arange(1, 9).reshape(2, 2, 2)
    frame = model.solve(fixed={x: values})[x].to_pandas().astype(float)
    model.add_cost(x)
    frame.iloc[0, 0] = values[0, 0, 0] = 0
    assert model.solve(fixed={x: frame.replace(0, math.nan)[::-1]})[x] == values.tolist()
    with pytest.raises(tb2lp.ModelError, match=r"a date or a tuple, not 1\.5"):
        model.solve(fixed={x: frame + 1.5})


def test_empty_rows_and_columns_of_a_sheet_are_passed_over():
    model, shift = ward()
    sheet = pd.DataFrame([["day", None], [None, None]], index=["Bo", None], columns=[DAYS[2], "Unnamed: 2"])
    assert model.solve(fixed={shift: sheet})[shift] == [["off"] * 3, ["off", "off", "day"]]


def test_a_mask_selects():
    model = tb2lp.Model()
    x = model.add_array("x", [3, 2], range(2))
    assert x[:, np.array([False, True])].flat == x[:, 1].flat == x[:, True].flat
    assert x[[True, False, True], 0].flat == (x[0, 0], x[2, 0])
    cells = np.array([[False, True], [False, False], [True, False]])
    assert x[cells].flat == x[pd.DataFrame(cells)].flat == (x[0, 1], x[2, 0])
    with pytest.raises(tb2lp.ModelError, match="for each of 3, not for 2"):
        x[[False, True]]
    flags = model.add_array("y", [[False, True]], range(2))
    assert flags[[False, True]].shape == (2,)


def test_a_transposed_list_is_not_paired_in_silence():
    model, shift = ward()
    with pytest.raises(tb2lp.ModelError, match="transpose"):
        model.require(shift == np.array(ROSTER).T)
    with pytest.raises(tb2lp.ModelError, match="cannot be paired"):
        model.require(shift == model.add_array("other", [3, 2], ["off"]))


def test_a_list_of_amounts_must_cover_the_domain_or_have_a_default():
    model = tb2lp.Model()
    x, y = model.add_variable("x", range(1, 4)), model.add_variable("y", range(4))
    for amounts in ([5, 1, 7], pd.Series([5, 1, 7]), [5, 1]):
        with pytest.raises(tb2lp.ModelError, match="a dict by value"):
            tb2lp.lookup(x, amounts)
    with pytest.warns(UserWarning, match="can take 3"):
        short = tb2lp.lookup(y, [5, 1, 7])
    result = model.solve(fixed=[3, 3])
    assert result[[short, tb2lp.lookup(x, [0, 5, 1, 7]), tb2lp.lookup(x, [5, 1, 7], default=2)]] == [0, 7, 2]


def test_a_dict_by_labels_gives_domains_and_any_other_its_keys():
    model = tb2lp.Model()
    own = model.add_array("u", [["A", "B"], 3], {"A": ["off", "day"], "B": ["off", "night"]})
    assert (own["A", 2].domain, own["B", 0].domain) == (("off", "day"), ("off", "night"))
    assert [one.domain for one in model.add_variables("v", 2, {0: range(2), 1: range(3)})] == [
        range(2),
        range(3),
    ]
    for name, shifts in (("x", {"day": 8, "night": 10}), ("y", {"day": (6, 14), "night": (22, 6)})):
        assert model.add_array(name, [{"A": 1, "B": 2}], shifts)["B"].domain == ("day", "night")
    assert model.add_variable("z", {8, 4, 6}).domain == (4, 6, 8)


def test_what_takes_a_result_takes_a_solution_and_any_assignment():
    model, shift = ward()
    model.require(shift["Bo"] != "night", name="no nights")
    second = model.solve(all_solutions=2, diversity=2).solutions[1]
    assert model.explain(second).startswith("Cost of the solution: 2\n")
    assert model.explain(dict(second)) == model.explain(second)
    assert model.explain(ROSTER).splitlines()[3].split() == ["no", "nights", "1", "inf"]
    figure = pickle.loads(pickle.dumps(model.draw({shift: ROSTER}, shift)))
    assert figure.axes[0].get_title("left") == "model: cost inf"
    assert pickle.loads(pickle.dumps(model.solve().plot()))._repr_png_().startswith(b"\x89PNG")
    for wrong in (None, 3, tb2lp.Model().solve()):
        with pytest.raises(tb2lp.ModelError):
            model.explain(wrong)
        with pytest.raises(tb2lp.ModelError):
            model.draw(wrong, shift)
    with pytest.raises(tb2lp.ModelError, match="no value for"):
        model.draw({shift["Bo"]: "off"}, shift)


def test_a_result_reads_labelled_variables_under_their_labels():
    model, shift = ward()
    result = model.solve(fixed=ROSTER)
    frame = pd.DataFrame([list(row) for row in shift], index=["Ida", "Bo"])
    assert result[frame].loc["Bo"].tolist() == ROSTER[1]
    assert result[{"nights": shift.count("night")}] == {"nights": 2}


def test_options_take_the_numbers_of_a_sheet():
    options = tb2lp.Options(time_limit=datetime.timedelta(minutes=2), seed=3.0, verbose=np.False_)
    assert (options.time_limit, options.seed, options.verbose) == (120, 3, False)
