import gzip
import io
import json
import subprocess
import sys
import tracemalloc
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files import is_file_argument, json_tables, read_tiers, sources


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def xlsx(percent=None, **sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in sheet[percent] if percent else ():
            cell.number_format = "0%"
    book.save(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


COUNTED = {
    "records": '[{"eps": 0.1, "count": 60}, {"count": "4", "eps": 1.125}]',
    "lines": '{"eps": 0.1, "count": 60}\n{"eps": 1.125, "count": 4}\n',
    "columns": '{"eps": [0.1, 1.125], "count": [60, 4]}',
    "mapping": '{"0.1": 60, "1.125": 4}',
    "wrapped": '// note\n{"tiers": [["eps", "n"], [0.1, 60], [1.125, 4]]}',
    "pandas": '{"eps": {"0": 0.1, "1": 1.125}, "n": {"1": 4, "0": 60}}',
    "split": '{"columns": ["eps", "n"], "index": [0, 1], "data": [[0.1, 60], [1.125, 4]]}',
    "npy": npy(np.array([(0.1, 60), (1.125, 4)], [("eps", "f4"), ("count", ">i2")])),
    "xlsx": xlsx(Notes=[["About"]], Data=[["Title"], [], ["ε", "n"], [0.1, 60], [1.125, "4"]]),
    "gzip": gzip.compress("eps\tn\n0.1\t60\n1.1250\t4\n".encode("utf-16")),
    "zip": zipped({"__MACOSX/._a.csv": "", "a.csv": "eps,n\n0.1,60\n1.1250,4\n"}),
    "greek": "ε;n\n0,1;60\n1,125;4\n".encode("cp1253"),
}


@pytest.mark.parametrize("decimal", [None, "comma"])
@pytest.mark.parametrize("kind", COUNTED)
def test_formats(save, kind, decimal):
    tiers = read_tiers(save(COUNTED[kind]), decimal=decimal)
    assert (tiers.eps.tolist(), tiers.amounts.tolist()) == ([0.1, 1.125], [60, 4])


@pytest.mark.parametrize(
    "content",
    ['[0.5, "inf"]', npy([0.5, np.inf]), xlsx(A=[[0.5], ["inf"]]), gzip.compress(b"0.5\ninf")],
    ids=range(4),
)
def test_plain_lists_on_standard_input(monkeypatch, content):
    data = content.encode() if isinstance(content, str) else content
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    tiers = read_tiers("-")
    assert tiers.eps.tolist() == [0.5, np.inf] and tiers.source.startswith("standard input")


def test_percent_cells_are_shares(save):
    tiers = read_tiers(save(xlsx("B", A=[["eps", "users"], [1, 0.07], [2, 0.93]])))
    assert tiers.amounts == [Fraction(7, 100), Fraction(93, 100)]


def test_two_likely_sheets(save):
    path = save(xlsx(Old=[["eps"], [1]], New=[["eps"], [2]]))
    with pytest.raises(InputError, match=r"'Old' and 'New'.*--sheet"):
        read_tiers(path)
    assert read_tiers(path, sheet="new").eps.tolist() == [2]


REFUSED = {
    "is empty": b" \n",
    "binary file": bytes(range(256)) * 4,
    "PDF": b"%PDF-1.7",
    "damaged workbook": COUNTED["xlsx"][:900],
    "never unpickled": npy(np.array([1, None])),
    ".npy file is damaged": npy(np.ones(9))[:-8],
    "shape": npy(np.ones((2, 2, 2))),
    "row 2.*NaN": npy([1, np.nan]),
    "row 2.*null": "[1, null]",
    "row 1.*too large": "[1e999]",
    "row 2.*'True'": "[1, true]",
    "row 1, column 1": '[{"": null}]',
    "appears twice": '{"0.5": 1, "0.5": 2}',
    "several columns": '{"1": 2.5, "2": 3}',
    "line 2: not valid JSON": "[1,\n2,]",
    "nested too deeply": "[" * 100_000,
    "has 1 rows": '{"eps": [1, 2], "n": [1]}',
    "a line is over": "1," * 600_000,
    "over 100,000 columns": "eps" + ",x" * 100_000 + "\n1\n",
    "damaged gzip": gzip.compress(b"eps\n1\n" * 99)[:-9],
    "inside an archive": gzip.compress(gzip.compress(b"eps\n1\n")),
    "--encoding": "eps\n1\n".encode("utf-16")[:-1],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(save, cause):
    with pytest.raises(InputError, match=cause):
        read_tiers(save(REFUSED[cause]))


def test_folder_missing_and_large(tmp_path, save, monkeypatch):
    with pytest.raises(InputError, match="folder"):
        read_tiers(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_tiers(tmp_path / "user.csv")
    monkeypatch.setattr(sources, "MAX_BYTES", 5)
    with pytest.raises(InputError, match="too large"):
        read_tiers(save("1\n2\n3\n"))


def test_a_large_unpacked_file_goes_to_disk_and_has_a_limit(save, monkeypatch):
    path = save(gzip.compress(b"0.5\n" * 3000))
    monkeypatch.setattr(sources, "_CHUNK", 1000)
    monkeypatch.setattr(sources, "_MOST_IN_MEMORY", 2500)
    assert len(read_tiers(path).eps) == 3000
    monkeypatch.setattr(sources, "MAX_BYTES", 11_999)
    with pytest.raises(InputError, match="once unpacked"):
        read_tiers(path)


@pytest.mark.parametrize(("limit", "size"), [("MAX_KEYS", 3), ("MAX_PARTS", 5)])
def test_limits_of_json(save, monkeypatch, limit, size):
    path = save('{"tiers": [{"eps": 1, "n": 5, "name": "the only tier"}]}')
    monkeypatch.setattr(json_tables, limit, size)
    assert read_tiers(path).amounts.tolist() == [5]
    monkeypatch.setattr(json_tables, limit, size - 1)
    with pytest.raises(InputError, match="limits for JSON"):
        read_tiers(path)


def test_whole_numbers_as_keys_are_eps_only_beside_counts(save):
    tiers = read_tiers(save('{"1": 600, "2": 400}'))
    assert (tiers.eps.tolist(), tiers.amounts.tolist()) == ([1, 2], [600, 400])
    assert read_tiers(save('{"7": 1, "8": 2}'), column=2).eps.tolist() == [1, 2]


def test_short_rows_under_a_wide_header_are_not_padded(save):
    path = save("eps" + ",x" * 5000 + "\n" + "1\n" * 20_000)
    tracemalloc.start()
    try:
        assert len(read_tiers(path).eps) == 20_000
        assert tracemalloc.get_traced_memory()[1] < 50e6  # Padded, they would take 800 MB.
    finally:
        tracemalloc.stop()


def test_file_arguments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("users", "1"):
        (tmp_path / name).touch()
    files = ["-", "users", "user.csv", "2024.XLSX", "./1", "data/users", r"C:\users", "a,b.npy"]
    typed = ["1", "1.e5", "0,5", "inf", "nan", "-1", "2/3", "ln(2/3)", "forced(2/3):5", "0.1:x", ""]
    assert [text for text in files + typed if is_file_argument(text)] == files


def test_a_csv_needs_no_heavy_import(save):
    script = "import sys, hetldp_bounds as hb; hb.Privacy.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, save("1\n")], text=True).split()
    assert "numpy" in loaded and not {"openpyxl", "pandas", "scipy", "sympy"} & set(loaded)


KEYS = st.sampled_from(["eps", "count", "0.5", "1", "columns", "data", ""])


@settings(max_examples=150)
@given(
    st.recursive(
        st.sampled_from([None, True, 1, 0.5, -1, "eps", "", "\ud800"]),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
        max_leaves=8,
    )
)
def test_any_json_gives_valid_tiers_or_one_clear_line(save, document):
    try:
        assert set(read_tiers(save(json.dumps(document))).eps) <= {0.5, 1}
    except InputError as error:
        assert str(error).isprintable()
