"""The structure of both formats, and files as people save them."""

import bz2
import codecs
import gzip
import io
import itertools
import json
import lzma
import math
import random
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction

import numpy as np
import pytest

import tb2lp
from tb2lp import formats
from tb2lp.formats import numbers, text
from tb2lp.formats.cfn import syntax as cfn_syntax
from tb2lp.formats.cfn import tables as cfn_tables
from tests.formats.files import cfn, costs, parse, wcsp

MENU = {
    "problem": {"name": "menu", "mustbe": "<20.0"},
    "variables": {"plat": ["café", "thé"], "size": 3},
    "functions": {
        "price": {"scope": ["plat", "size"], "defaultcost": 1.5, "costs": ["thé", 2, -0.5, 0, "v1", "inf"]},
        "apart": {"scope": ["plat", "size"], "type": "salldiff", "params": {"metric": "var", "cost": 2}},
    },
}
MENU_COSTS = [3.5, math.inf, 1.5, 1.5, 3.5, -0.5]
MENU_TEXT = json.dumps(MENU, indent=1, ensure_ascii=False)
SMALL = wcsp("2 0 1 4 2\n0 1 0\n1 2 1000", "2 0 1 -1 salldiff var 3", sizes=(2, 3))
SMALL_COSTS = [7, 0, 4, 4, 7, math.inf]


@pytest.mark.parametrize(
    "content",
    [
        MENU_TEXT,
        json.dumps(MENU),
        json.dumps(MENU, sort_keys=True),
        MENU_TEXT.replace('"', "").replace(",", " ").replace(":", " "),
        MENU_TEXT.replace("[", "{").replace("]", "}"),
        MENU_TEXT.replace('"type":', '"type:"').removesuffix("}"),
        MENU_TEXT.replace("\n", ' // a "remark [\n# another }\n'),
        MENU_TEXT.replace("1.5", '"15e-1"').replace('"inf"', "Infinity"),
        "{{menu <20.0} {plat [café thé] size 3} "
        "{price {[0 1] 1.5 [1 2 -.5 0 1 inf]} {[0 1] salldiff [var 2]}}}",
    ],
)
def test_cfn_spelling_does_not_change_the_model(content):
    model = parse(content, "cfn")
    assert costs(model) == MENU_COSTS
    assert (model.name, model.bound, model.precision) == ("menu", 20, 1)
    assert (model.variable("plat").labels, model.tables[0].name) == (("café", "thé"), "price")


SAVINGS = {
    "utf-8 mark": lambda content: content.encode("utf-8-sig"),
    "utf-16": lambda content: content.encode("utf-16"),
    "utf-16 big-endian": lambda content: codecs.BOM_UTF16_BE + content.encode("utf-16-be"),
    "utf-16 without mark": lambda content: content.encode("utf-16-le"),
    "utf-32": lambda content: content.encode("utf-32"),
    "windows-1252": lambda content: content.encode("cp1252"),
    "crlf": lambda content: content.replace("\n", "\r\n").encode(),
    "cr with comments": lambda content: content.replace("\n", " # 1 2\r").encode(),
    "tabs and blank lines": lambda content: content.replace(" ", "\t").replace("\n", "\n\n \n").encode(),
    "no-break spaces": lambda content: content.replace(" ", "\xa0").encode(),
    "dos end mark": lambda content: content.encode() + b"\x1a",
    "gzip": lambda content: gzip.compress(content.encode("utf-16")),
    "xz": lambda content: lzma.compress(content.encode()),
    "bzip2": lambda content: bz2.compress(content.encode()),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_saving_does_not_change_the_model_or_hide_its_format(saving):
    assert costs(parse(SAVINGS[saving](SMALL), None)) == SMALL_COSTS
    menu = parse(SAVINGS[saving](MENU_TEXT), None)
    assert (costs(menu), menu.variables[0].labels) == (MENU_COSTS, ("café", "thé"))


# The second byte of 表 in Shift JIS is a backslash, and that of 乕 in GBK a bracket.
@pytest.mark.parametrize(
    ("encoding", "name"), [("gbk", "乕茶"), ("shift_jis", "表"), ("cp1251", "чай"), ("cp1250", "čaj")]
)
def test_a_named_code_page_gives_the_names_back(encoding, name):
    content, warnings = MENU_TEXT.replace("café", "cafe").replace("thé", name), []
    for saved in (content.encode(encoding), content.encode("utf-8-sig"), content.encode("utf-16")):
        menu = tb2lp.read(io.BytesIO(saved), encoding=encoding, on_warning=warnings.append)
        assert (costs(menu), menu.variables[0].labels) == (MENU_COSTS, ("cafe", name))
    assert warnings == []


def test_a_guessed_code_page_is_reported_once_with_its_line(monkeypatch):
    monkeypatch.setattr(text, "CHUNK", 32)
    warnings = []
    tb2lp.read(io.BytesIO(MENU_TEXT.encode()), on_warning=warnings.append)
    tb2lp.read(io.BytesIO(MENU_TEXT.encode("cp1252")), on_warning=warnings.append)
    assert warnings == ["<stream>:8: this is not UTF-8, so names are read as Windows-1252"]


@pytest.mark.parametrize(
    ("encoding", "message"),
    [
        ("utf-8", ":8: this is not utf-8 text: it holds the byte 0xe9"),
        ("gbk", ":8: this is not gbk text"),
        ("utf-32", ":1: this is not utf-32 text"),
        ("klingon", "'klingon' is not an encoding"),
        ("hex", "'hex' is not an encoding"),
        (1252, "1252 is not an encoding"),
    ],
)
def test_a_wrong_encoding_is_refused(encoding, message):
    with pytest.raises(tb2lp.FormatError, match=message):
        tb2lp.read(io.BytesIO(MENU_TEXT.encode("cp1252")), encoding=encoding)


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.WCSP", "wcsp"), ("a.Cfn.XZ", "cfn"), ("a.json.gz", "cfn"), ("a.wcsp.uai", None), ("a.cfn/b", None)],
)
def test_extension_tells_the_format(name, format):
    assert formats.detect(name) == format


def test_formats_that_only_toulbar2_reads_are_refused(tmp_path):
    with pytest.raises(tb2lp.FormatError, match=r"the tb2lp command solves \.uai files"):
        tb2lp.read(tmp_path / "network.UAI.gz")


def test_stream_that_gives_one_byte_at_a_time_is_read_and_left_open():
    class Trickle(io.BytesIO):
        def read(self, size=-1):
            return super().read(1)

    stream = Trickle(gzip.compress(SMALL.encode()))
    assert costs(tb2lp.read(stream)) == SMALL_COSTS
    assert not stream.closed


def test_decimals_are_cut_towards_zero_at_the_places_of_the_bound():
    content = cfn("{scope: [a], costs: [1.239, -1.239, 0.009]}", variables="a: 3", mustbe="<-0.50")
    model = parse(content, "cfn")
    assert (costs(model), model.bound) == ([Fraction("1.23"), Fraction("-1.23"), 0], Fraction("-0.5"))
    assert costs(tb2lp.read(io.BytesIO(content.encode()), precision=0)) == [1, -1, 0]


def test_maximisation_subtracts_functions_and_forbids_infinite_costs():
    table = "{scope: [a], costs: [4, inf, -inf]}"
    function = "{scope: [a, b], type: salldiff, params: {metric: var, cost: -3}}"
    model = parse(cfn(table, function, variables="a: 3, b: 2", mustbe=">-9"), "cfn")
    assert (model.maximize, model.bound) == (True, -9)
    assert costs(model) == [1, 4, *[-math.inf] * 4]


def test_large_costs_that_differ_by_one_stay_apart():
    large = 512_409_557_603_043_000
    model = parse(wcsp(f"1 0 {large} 2 1 {large + 1} 2 {10**30}", sizes=(3,), bound=10**25), "wcsp")
    assert costs(model) == [large, large + 1, math.inf]


def test_shared_tables_hold_one_array():
    in_wcsp = parse(wcsp("-2 0 1 1 1 0 2 7", "2 3 2 1 -1"), "wcsp")
    sharer = "{scope: [d, c], costs: later}"
    in_cfn = parse(cfn(sharer, "later: {scope: [a, b], defaultcost: 1, costs: [0 2 7]}"), "cfn")
    for model in (in_wcsp, in_cfn):
        assert model.cost((0, 2, 2, 0)) == 14
        assert model.cost((2, 0, 0, 2)) == 2
        assert np.shares_memory(model.tables[0].cells, model.tables[1].cells)
        assert model.tables[0].cells.dtype == np.int8


@pytest.mark.parametrize("arity", [1, 4, 70])
def test_last_listing_of_a_tuple_counts_in_wcsp(arity):
    ones = "1 " * arity
    table = f"{arity} {' '.join(map(str, range(arity)))} 2 3 {ones} 5 {'0 ' * arity} 6 {ones} 7"
    model = parse(wcsp(table, sizes=(3,) * arity), "wcsp")
    assert [model.cost([value] * arity) for value in range(3)] == [6, 7, 2]


@pytest.mark.parametrize("digits", [0, 1, 6, 17])
def test_bulk_numbers_agree_with_decimal_arithmetic(digits):
    rng = random.Random(digits)
    words = ["".join(rng.choices("0123456789" * 2 + "..-+x", k=rng.randint(1, 12))) for _ in range(3000)]
    found = numbers.scan(" ".join(words).encode(), digits).units.tolist()
    for word, units in zip(words, found, strict=True):
        try:
            expected = int(Decimal(word).scaleb(digits).to_integral_value(ROUND_DOWN))
        except ArithmeticError:
            assert units == numbers.parse_units(word.encode(), digits) == numbers.ODD
        else:
            for result in (units, numbers.parse_units(word.encode(), digits)):
                assert result == expected or min(abs(result), abs(expected)) >= numbers.HUGE


@pytest.mark.parametrize("chunk", [16, 50, 300, text.CHUNK])
def test_tables_do_not_depend_on_where_the_text_is_cut(chunk, monkeypatch):
    for module in (text, numbers, cfn_syntax, cfn_tables):
        monkeypatch.setattr(module, "CHUNK", chunk)
    rng = random.Random(chunk)
    sizes = (2, 3, 4, 3, 2)
    expected = dict.fromkeys(itertools.product(*map(range, sizes)), 0)
    in_wcsp, in_cfn = [], []
    for _ in range(40):
        scope = rng.sample(range(5), rng.randint(0, 4))
        tuples = list(itertools.product(*(range(sizes[index]) for index in scope)))
        default, most = rng.randint(0, 9), rng.choice((9, 127, 40_000, 10**12))
        listed = {one: rng.randint(most - 2, most) for one in rng.sample(tuples, rng.randint(0, len(tuples)))}
        for values in expected:
            expected[values] += listed.get(tuple(values[index] for index in scope), default)
        blank = rng.choice((" ", "\r\n"))
        rows = blank.join(" ".join(map(str, (*one, cost))) for one, cost in listed.items())
        in_wcsp.append(f"{len(scope)} {' '.join(map(str, scope))} {default} {len(listed)}{blank}{rows}")
        in_full = f"costs: {[listed.get(one, default) for one in tuples]}".replace(" ", blank)
        in_cfn.append(
            f"{{scope: {scope}, {rng.choice((in_full, f'defaultcost: {default}, costs: [{rows}]'))}}}"
        )
    assert costs(parse(wcsp(*in_wcsp, sizes=sizes, bound=10**15), "wcsp")) == [*expected.values()]
    assert costs(parse(cfn(*in_cfn, variables="2 3 4 3 2", mustbe="<9"), "cfn")) == [*expected.values()]
    with pytest.raises(tb2lp.FormatError) as refusal:
        parse(content := wcsp(*in_wcsp, "1 0 0 1\n5 0", sizes=sizes), "wcsp")
    assert refusal.value.line == content.count("\n")
