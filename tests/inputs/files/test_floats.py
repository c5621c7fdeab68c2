import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hetldp_bounds.inputs.files.floats import bulk_floats


def convert(cells):
    values = bulk_floats(("\n".join(cells) + "\n").encode(), len(cells), ".")
    return None if values is None else values.tolist()


@pytest.mark.parametrize("places", [3, 16, 17, 18])
def test_decimals_are_rounded_once(places):
    # At 16 places or more, about one cell in 4,000 goes wrong if it is rounded twice.
    digits = np.random.default_rng(places).integers(10**places, size=40_000)
    cells = [f"0.{value:0{places}}" for value in digits.tolist()]
    assert convert(cells) == list(map(float, cells))


def test_overlong_decimals():
    cells = ["18446744073709551617.0", "9223372036854775808.", "0." + "0" * 30 + "1", ".5"]
    assert convert(cells) == list(map(float, cells))


@given(st.lists(st.text("0123456789..e-+ inf", max_size=6), min_size=1, max_size=3))
def test_a_value_is_what_float_gives(cells):
    try:
        expected = list(map(float, cells))
    except ValueError:
        expected = None
    assert convert(cells) == expected
