import gzip
import io
import json
import subprocess
import sys
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading import paths
from hetldp_bounds.reading.paths import is_file_argument
from hetldp_bounds.reading.tiers import read_tiers
from tests.common import refused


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
    "wrapped": '{"tiers": [["eps", "n"], [0.1, 60], [1.125, 4]]}',
    "pandas": '{"eps": {"0": 0.1, "1": 1.125}, "n": {"1": 4, "0": 60}}',
    "split": '{"columns": ["eps", "n"], "index": [0, 1], "data": [[0.1, 60], [1.125, 4]]}',
    "npy": npy(np.array([(0.1, 60), (1.125, 4)], [("eps", "f4"), ("count", ">i2")])),
    "xlsx": xlsx(Notes=[["About"]], Data=[["Title"], [], ["ε", "n"], [0.1, 60], [1.125, "4"]]),
    "gzip": gzip.compress("eps\tn\n0.1\t60\n1.1250\t4\n".encode("utf-16")),
    "zip": zipped({"__MACOSX/._a.csv": "", "a.csv": "eps,n\n0.1,60\n1.1250,4\n"}),
    "cp1252": "Genève\neps;n\n0,1;60\n1,125;4\n".encode("cp1252"),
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
    with refused(r"'Old' and 'New'.*--sheet"):
        read_tiers(path)
    assert read_tiers(path, sheet="new").eps.tolist() == [2]


REFUSED = {
    "is empty": b" \n",
    "binary file": bytes(range(256)) * 4,
    "PDF": b"%PDF-1.7",
    "workbook or archive is damaged": COUNTED["xlsx"][:900],
    "Object arrays cannot be loaded": npy(np.array([1, None])),
    ".npy file is damaged": npy(np.ones(9))[:-8],
    "shape": npy(np.ones((2, 2, 2))),
    "row 2.*empty": npy([1, np.nan]),
    "row 2, column 1.*--missing": "[1, null]",
    "line 1: not valid JSON": '// note\n{"tiers": [1]}',
    "row 2.*'True'": "[1, true]",
    "row 1, column 1": '[{"": null}]',
    "appears twice": '{"0.5": 1, "0.5": 2}',
    "no header.*--column": '{"1": 2.5, "2": 3}',
    "line 2: not valid JSON": "[1,\n2,]",
    "nested too deeply": "[" * 100_000,
    "has 1 rows": '{"eps": [1, 2], "n": [1]}',
    "a line is over": "1," * 600_000,
    "over 20,000 columns": "eps" + ",x" * 100_000 + "\n1\n",
    "gzip file is damaged": gzip.compress(b"eps\n1\n" * 99)[:-9],
    "inside an archive": gzip.compress(gzip.compress(b"eps\n1\n")),
    "--encoding": "eps\n1\n".encode("utf-16")[:-1],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(save, cause):
    with refused(cause):
        read_tiers(save(REFUSED[cause]))


def test_folder_missing_and_large(tmp_path, save, monkeypatch):
    with refused("folder"):
        read_tiers(tmp_path)
    with refused("no such file"):
        read_tiers(tmp_path / "user.csv")
    monkeypatch.setattr(paths, "MAX_BYTES", 5)
    with refused("too large"):
        read_tiers(save("1\n2\n3\n"))


@pytest.mark.parametrize(
    ("limit", "size", "content"),
    [
        ("paths.MAX_BYTES", 12_000, gzip.compress(b"0.5\n" * 3000)),
        ("paths.MAX_JSON_BYTES", 9000, str([1] * 3000)),
        ("grids.MAX_ROWS", 3000, npy(np.ones(3000))),
        ("grids.MAX_ROWS", 2000, "1\n" * 3000),  # Lines of text have room for titles.
    ],
    ids=range(4),
)
def test_limits(save, monkeypatch, limit, size, content):
    monkeypatch.setattr(f"hetldp_bounds.reading.{limit}", size)
    assert len(read_tiers(save(content)).eps) == 3000
    monkeypatch.setattr(f"hetldp_bounds.reading.{limit}", size - 1)
    with refused("limit"):
        read_tiers(save(content))


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_wide_text_with_no_mark_needs_its_encoding(save, encoding):
    path = save("eps\n2\n".encode(encoding))
    with refused(f"--encoding '{encoding}'"):
        read_tiers(path)
    assert read_tiers(path, encoding=encoding).eps.tolist() == [2]


def test_valid_utf_8_is_never_taken_for_another_encoding(save):
    with refused("0 or more, not '-1'"):
        read_tiers(save("−1\n"))
    greek = save("ε;n\n0,1;60\n".encode("cp1253"))
    assert read_tiers(greek, encoding="cp1253").amounts.tolist() == [60]


def test_whole_numbers_as_keys_are_eps_only_beside_counts(save):
    tiers = read_tiers(save('{"1": 600, "2": 400}'))
    assert (tiers.eps.tolist(), tiers.amounts.tolist()) == ([1, 2], [600, 400])
    assert read_tiers(save('{"7": 1, "8": 2}'), column=2, count_column="none").eps.tolist() == [
        1,
        2,
    ]


def test_short_rows_under_a_wide_header(save):
    assert len(read_tiers(save("eps" + ",x" * 500 + "\n" + "1\n" * 20_000)).eps) == 20_000


def test_file_arguments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("users", "1"):
        (tmp_path / name).touch()
    files = ["-", "users", "user.csv", "2024.XLSX", "./1", "data/users", r"C:\users", "a,b.npy"]
    typed = ["1", "1.e5", "0,5", "inf", "nan", "-1", "2/3", "ln(2/3)", "forced(2/3):5", "0.1:x", ""]
    assert [text for text in files + typed if is_file_argument(text)] == files


def loaded_by(script, *arguments):
    script = f"import sys, hetldp_bounds as hb; {script}; print(*sys.modules)"
    return set(
        subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).split()
    )


def test_pandas_is_imported_only_to_read_a_table(save):
    readers = "from hetldp_bounds.reading import answers, matrices, metrics, sums, tiers"
    typed = f"{readers}; import hetldp_bounds.cli; hb.Privacy.parse('1:5')"
    assert not {"pandas", "openpyxl", "charset_normalizer"} & loaded_by(typed)
    loaded = loaded_by("hb.Privacy.read(sys.argv[1])", save("1\n"))
    assert "pandas" in loaded and not {"openpyxl", "scipy", "sympy"} & loaded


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
