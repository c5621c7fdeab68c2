"""Neither the size of a chunk nor converting numbers in bulk may change what is read."""

from collections import Counter
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading import delimited, grids
from hetldp_bounds.reading.answers import read_answers
from hetldp_bounds.reading.tiers import read_tiers

GOOD = ["1", "0", "0.12345678901", "2.5000000001", "1e-3", "inf", '"1"', " 1"]
ODD = ["", " ", "0,5", "1,000", "1.250", "-1", "-0", "nan", "1_0", "1 2", "."]
ODD += ['"', '""', '"a\nb"', '"1,5"', "Total", "\0", "\u00a0", "é", "warner(0.3)", "```", "1\x1a"]
CELLS = st.sampled_from(GOOD * 12 + ODD)
HEADERS = [[], ["eps"], ["eps", "count"], ["id", "eps"], ["eps", "report"]]
PIECES = ["eps", "count", "report", "yes", "share", "1", "0.5", "# ", "null", *'\n\n,;\t "[]{}:%']


def outcome(reader, path, **options):
    try:
        result = reader(path, **options)
    except InputError as error:
        assert str(error).isprintable()
        return None
    assert len(result.eps) and not np.isnan(result.eps).any() and result.source.isprintable()
    return {key: np.asarray(value).tolist() for key, value in vars(result).items()}


@pytest.mark.slow
@settings(max_examples=400)
@given(
    data=st.data(),
    header=st.sampled_from(HEADERS),
    separator=st.sampled_from(",;\t "),
    block=st.sampled_from([1, 2, 1000]),
    decimal=st.sampled_from([None, None, "comma"]),
    ignore_rows=st.sampled_from([None, None, 3]),
)
def test_shortcuts_agree(save, data, header, separator, block, decimal, ignore_rows):
    width = max(len(header), 1)
    widths = data.draw(st.lists(st.sampled_from([width] * 15 + [0, 3]), min_size=1, max_size=5))
    rows = [header, *([data.draw(CELLS) for _ in range(size)] for size in widths)]
    path = save("\n".join(map(separator.join, rows)))
    reader = read_answers if "report" in header else read_tiers
    options = {"decimal": decimal, "ignore_rows": ignore_rows}
    with (
        mock.patch.object(grids, "CHUNK_ROWS", block),
        mock.patch("hetldp_bounds.reading.rows._MANY", 0),
    ):
        fast = outcome(reader, path, **options)
    assert fast == outcome(reader, path, **options)


@settings(max_examples=300)
@given(
    st.text(max_size=20)
    | st.binary(max_size=20)
    | st.lists(st.sampled_from(PIECES), max_size=12).map("".join),
    st.sampled_from([read_tiers, read_answers]),
)
def test_any_content_gives_a_valid_result_or_one_clear_line(save, content, reader):
    outcome(reader, save(content))


@pytest.mark.parametrize("form", ["{1}", "{0},{1},summer", '"{0}","{1}","x"', "{0};{2};é"])
def test_long_clean_files_keep_every_digit(save, form):
    eps = np.random.default_rng(0).uniform(0, 3, 30_000).tolist()
    rows = [form.format(i, e, str(e).replace(".", ",")) for i, e in enumerate(eps)]
    path = save("\r\n".join([form.format("id", "eps", "eps"), *rows]))
    assert read_tiers(path).eps.tolist() == eps


def test_a_late_fault_has_its_row(save):
    with pytest.raises(InputError, match="row 100002, column 'eps': 'x'"):
        read_tiers(save('a,eps\n"b\nc",1\n' + "a,0.5\n" * 99_999 + "a,x\na,-1\n"))


@pytest.mark.parametrize("extra", [",9", ",9,9", ",,,9"])
@pytest.mark.parametrize("before", [1499, 1500])
def test_a_late_row_with_too_many_cells_is_refused(save, monkeypatch, extra, before):
    if (extra, before) == (",,,9", 1500) and "float_precision" in delimited._AS_WRITTEN:
        pytest.skip("older pandas cuts a chunk's first row short, past the one spare column")
    monkeypatch.setattr(grids, "CHUNK_ROWS", 500)
    with pytest.raises(InputError, match=rf"row {before + 2}: the row has more cells"):
        read_tiers(save("eps,a\n" + "1,x\n" * before + f"1,x{extra}\n1,x\n"))


@given(
    st.lists(st.text("aé€", min_size=1, max_size=10), min_size=1, max_size=30), st.integers(1, 9)
)
def test_a_long_cell_below_short_ones_is_read_whole(save, items, block):
    items = ["a"] * 6 + items
    path = save("eps,item\n" + "".join(f"1,{item}\n" for item in items))
    with (
        mock.patch.object(grids, "CHUNK_ROWS", block),
        mock.patch.object(delimited, "HEAD_ROWS", 5),
    ):
        found = read_answers(path, categorical=True, count_column="none")
    assert dict(zip(found.items, found.counts[0].tolist(), strict=True)) == Counter(items)
