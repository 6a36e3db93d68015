from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.columns import Columns, column
from sky.vectors import Array


@dataclass(frozen=True, eq=False)
class Pairs(Columns):
    fine: Array = column(6)
    whole: Array = column(0)


def test_json_is_rounded_with_null_for_the_unknown():
    assert Pairs.of(fine=[1.23456789, -1e-9]).to_json() == "[[1.234568,null],[0.0,null]]"
    assert np.isnan(Pairs.from_json("[[1, null]]").whole).all()
    assert len(Pairs.from_json(Pairs.of().to_json())) == 0


@given(st.lists(st.tuples(st.floats(-1e6, 1e6), st.floats(-1e12, 1e12))))
def test_storing_twice_changes_nothing_more(rows):
    table = Pairs.from_rows(rows)
    stored = Pairs.from_json(table.to_json())
    assert stored == table
    assert stored.fine == pytest.approx(table.fine, abs=5.1e-7, rel=0)


def test_selecting_rows():
    table = Pairs.of(fine=[1, 2, 3], whole=[4, 5, 6])
    assert table[table.fine > 1] == table[1:] == Pairs.from_rows([[2, 5], [3, 6]])
    assert table[1:] != table[:2]


@pytest.mark.parametrize("text", ["", "{}", "[[1]]", "[[1, 2], [3]]", '[[1, "2"]]', "[[1, 1e999]]"])
def test_other_json_is_a_value_error(text):
    with pytest.raises(ValueError):
        Pairs.from_json(text)
