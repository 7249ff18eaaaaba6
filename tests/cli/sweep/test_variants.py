"""How --vary is read."""

import pytest

from dolfinx_structce import InputError
from dolfinx_structce.cli.sweep.variants import overrides, variants


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2, 3,5,3", ["2", "3", "5"]),
        ("10,20,...,50", ["10", "20", "30", "40", "50"]),
        ("0.1,0.2,...,0.4,1", ["0.1", "0.2", "0.3", "0.4", "1"]),
        ("0,-5,...,-15", ["0", "-5", "-10", "-15"]),
        ("[0,90]s,[(0/90)_2//0]", ["[0,90]s", "[(0/90)_2//0]"]),
        ("'a,b',\"[\",5 mm", ["'a,b'", '"["', "5 mm"]),
        ("{a=1,b=2},{a=3}", ["{a=1,b=2}", "{a=3}"]),
    ],
)
def test_values(text, values):
    assert variants([f"key={text}"]) == [{"key": value} for value in values]


def test_keys_combine_unless_they_are_joined():
    every = variants(["a+'b+c'.d=1,2", "e=x,y"])
    assert [tuple(each.values()) for each in every] == [(n, e) for n in "12" for e in "xy"]
    assert overrides(every[2]) == ["a=2", "'b+c'.d=2", "e=x"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a"], "takes KEY=VALUES"),
        (["=1"], "takes KEY=VALUES"),
        (["a=1,,2"], "takes KEY=VALUES"),
        (["a=[1,2"], "brackets"),
        (["a=1,...,5"], "two plain numbers"),
        (["a=1,3,...,6"], "do not end on 6"),
        (["a=1,1,...,6"], "do not end on 6"),
        (["a=1,2,...,0"], "do not end on 0"),
        (["a=1,2,...,1e30"], "the limit is 10,000"),
        (["a=1,2,...,200", "b=1,2,...,200"], "40,000 variants"),
        (["a=1", "b+a=2"], "a is varied twice"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        variants(arguments)
