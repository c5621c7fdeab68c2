"""Each row's ε or design, from a column or from ``--eps``."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.reading import names
from hetldp_bounds.reading.cells import Notation, floats, is_number, label_key
from hetldp_bounds.reading.codes import SMALL, USUAL_CODES, missing_in, stands_out
from hetldp_bounds.reading.header import Need, is_eps
from hetldp_bounds.reading.options import FileOptions, advice, as_argument, or_missing
from hetldp_bounds.reading.rows import Field
from hetldp_bounds.reading.table import Table
from hetldp_bounds.text.designs import DesignCodes, Rappor, is_design, parse_design
from hetldp_bounds.text.numbers import parse_exact
from hetldp_bounds.text.tiers import parse_eps

# --column 'warner(p)' says that the column p holds Warner's p, and 'eps(p)' that it holds ε.
_WRAPPED = re.compile(
    r"(eps|noise|warner|crosswise|forced|unrelated|triangular) *\((.+)\)", re.I | re.S
)
_MEANINGS = {
    "warner": "p in Warner's or the crosswise design",
    "forced": "the chance of a truthful answer",
    "noise": "the chance of a random answer",
    "eps": "ε",
}


def eps_needs(options: FileOptions) -> list[Need]:
    """Return the need for a column of ε, unless ``--eps`` gives that of every row."""
    if options.eps is not None and options.column is not None:
        raise InputError("‹eps› and ‹column› each give the ε: give one of them")
    match = _WRAPPED.fullmatch(str(options.column))
    wanted = [options.column, match[2]] if match else [options.column]
    return [Need(names.EPS, is_eps).or_given(*wanted)] if options.eps is None else []


class EpsSource:
    """The `fields` that give each row's ε. NaN is a missing one, and −k the k-th of `designs`.

    `reports` is "yes or no", "bits" or "other" in a table of answers, and decides the designs that
    its users may have run.
    """

    def __init__(self, table: Table, reports: str | None = None) -> None:
        self._table, self._reports, self._meaning = table, reports, ""
        self.codes, self.column = DesignCodes(), None
        self.designs = self.codes.written
        wanted, fixed, usual = table.options.column, table.options.eps, table.options.usual_eps
        if not table.named(str(wanted)) and (match := _WRAPPED.fullmatch(str(wanted))):
            self._meaning, wanted = match[1].lower(), match[2]
        self._holds_eps = self._meaning in ("", "eps")
        if fixed is None:
            role = "ε" if self._holds_eps else f"the p of {self._meaning}(p)"
            self.column = table.take(role, "‹column›", wanted, names.EPS, variants=True)
        if self.column is None and table.names == [""] and not reports:
            self.column = table.take("ε", "‹column›", 1)
        if self.column is not None:
            self.fields = self._of_column(self.column)
        elif fixed is None and (usual is None or self._hinted()):
            raise self._no_column()
        else:
            self.fields = self._for_every_row(str(usual if fixed is None else fixed).strip())

    def _of_column(self, column: int) -> dict[str, Field]:
        self._table.numeric.add(column)
        self._missing = self._table.options.missing_keys
        if self._reports:
            self._missing = missing_in(self._table, column, lambda _: SMALL)
        codes = floats(self._missing)

        def is_plain(eps: Array) -> Array:
            return (eps >= 1e-300) & (eps <= 1e300) & ~np.isin(eps, codes)

        # A value label that is no ε or design only describes its number, unless it is missing.
        self._described = {
            label_key(code): label
            for code, label in self._table.grid.labels.get(column, {}).items()
            if not (is_number(label) if self._meaning else is_eps(label))
            if label_key(label) not in self._missing
        }
        in_bulk = is_plain if self._holds_eps else None
        field = Field(column, self._parse, is_plain=in_bulk, codes=self._described, if_known=True)
        return {"eps": field}

    def _for_every_row(self, text: str) -> dict[str, Field]:
        if not is_design(text) and re.search(r":|\.[0-9]*,|\.[A-Za-z]{3}", text):
            raise InputError(
                f"‹eps› is {quoted(text)}, but for answers it is one ε or design for every row; "
                "users with different ε need a column"
            )
        table, code = self._table, self._code(text, "‹eps›")
        table.notes.append(f"{quoted(text)} for every row")
        fields = {"eps": Field(None, lambda _: code, if_known=True)}
        for index in table.unused(names.EPS):
            if any(map(is_eps, table.sample[index])):
                table.ignored.add(index)
                notation = Notation.shown_by(table.sample[index])
                compare = partial(self._compare, text, index, notation)
                fields[f"own ε {index}"] = Field(index, compare, if_known=True)
        return fields

    def _compare(self, text: str, index: int, notation: Notation, cell: str) -> bool:
        """Refuse a cell in a column of ε that says otherwise than the `text` for every row."""
        with suppress(InputError):
            if not is_eps(cell) or np.allclose(_sides(notation.plain(cell)), _sides(text), 5e-3, 0):
                return True
        raise InputError(
            f": {quoted(text)} is given for every row, but this has {quoted(cell)}; to use the "
            "column, give no ε beside it. "
            + advice({"the column does not apply": self._table.flag("‹ignore_column›", index)})
        )

    def _code(self, text: str, place: str) -> float:
        if not is_design(text):
            return parse_eps(text, place)
        design = parse_design(text, place)
        if isinstance(design, Rappor) and self._reports == "yes or no":
            design = design.on_one_bit(place)
        elif isinstance(design, Rappor) and self._reports == "other":
            raise InputError(f"{place}: {quoted(text)} is for ‹mechanism=rappor›")
        elif not isinstance(design, Rappor) and self._reports in ("bits", "other"):
            raise InputError(
                f"{place}: {quoted(text)} is a design for yes or no; for any other report give ε "
                "itself"
            )
        return -float(self.codes.number(design, place))

    def _parse(self, cell: str) -> float:
        if self._missing and label_key(cell) in self._missing:
            return math.nan
        try:
            text = self._table.notation.plain(cell)
            if self._meaning == "noise":
                if not 0 <= (noise := parse_exact(text, "")) <= 1:
                    raise InputError(f": a chance is from 0 to 1, and not {quoted(text)}")
                text = f"forced({_decimal(1 - noise)})"
            elif not self._holds_eps:
                text = f"{self._meaning}({text})"
            elif re.fullmatch(r"[0-9]{1,9}\.[0-9]{1,25}", text):
                return float(text)
            return self._code(text, "")
        except InputError as error:
            if is_design(cell) or not re.fullmatch(r"-\d+|\D*", label_key(cell)):
                raise
            raise or_missing(error.problem, cell) from None

    def check(self, eps: Array) -> None:
        """Refuse a column whose numbers may be codes for a missing value, or chances."""
        table, index = self._table, self.column
        if index is None or not (largest := np.fmax.reduce(eps, initial=0)):
            return
        if largest >= min(USUAL_CODES) and "none" not in table.options.missing_codes:
            is_code = np.isin(eps, list(USUAL_CODES))
            others = eps[~is_code & ~np.isnan(eps)]
            top = others[np.isfinite(others)].max(initial=0)
            codes = [f"{x:.12g}" for x in np.unique(eps[is_code]).tolist() if stands_out(x, top)]
            if codes and len(others):
                raise table.doubt(
                    f"{table.describe(index)} has ε = {' and '.join(codes)}, far above the rest. "
                    "That is a common code for a missing value",
                    {
                        "it is a code": " ".join(f"‹missing={code}›" for code in codes),
                        "it is an ε": "‹missing='none'›",
                    },
                )
        self._check_labels(index, eps)
        name = names.name_key(table.names[index])
        says_eps = name in names.EPS or re.search(r"\beps|ε|budget|^(chosen )?level$|^$", name)
        if largest <= 1 and np.nanmin(eps) < 1 and not (says_eps or self._meaning):
            finding = f"{table.describe(index)} holds only numbers from 0 to 1, as chances are"
            raise table.doubt(finding, self._as_chances(index, "it"))

    def _check_labels(self, index: int, eps: Array) -> None:
        """Refuse whole numbers that are labelled with words, as the codes of categories are."""
        codes = [code for code in self._described if code.isdecimal() and int(code) in eps]
        if codes and not self._meaning:
            labels = [self._described[code] for code in codes]
            pairs = (f"{code} as {quoted(x)}" for code, x in zip(codes, labels, strict=True))
            raise self._table.doubt(
                f"{self._table.describe(index)} labels {', '.join(islice(pairs, 12))}; a number "
                "that is only a code must be replaced by its ε",
                {
                    f"{quoted(labels[-1])} is no value": f"‹missing={as_argument(labels[-1])}›",
                    "the numbers are ε": self._wrapped("eps", index),
                },
            )

    def _wrapped(self, kind: str, index: int) -> str:
        return f"‹column={as_argument(f'{kind}({self._table.handle(index)})')}›"

    def _as_chances(self, index: int, subject: str) -> dict[str, str]:
        return {
            f"{subject} is {meaning}": self._wrapped(kind, index)
            for kind, meaning in _MEANINGS.items()
            if kind == "eps" or self._reports in (None, "yes or no")
        }

    def _hinted(self) -> list[int]:
        table = self._table
        return [i for i in table.unused() if re.search(r"\beps|ε", names.name_key(table.names[i]))]

    def _no_column(self) -> InputError:
        """Return the refusal of a table with no column of ε, and the likely ways to give it."""
        table, readings = self._table, {}
        numeric = [i for i in table.unused()[:200] if all(map(is_eps, table.sample[i]))]
        fractional = [i for i in numeric if not all(map(str.isdecimal, table.sample[i]))]
        if not any(table.names) and numeric == [0, 1] and not self._reports:
            if table.grid.separator == "," and not fractional:
                number = quoted(",".join(column[0] for column in table.sample))
                readings[f"{number} is one number"] = "‹decimal=comma›"
            if 1 not in fractional:
                readings["the columns are ε and counts"] = "‹column=1› ‹count_column=2›"
        likely = self._hinted() or fractional or ([] if self._reports else numeric)
        for index in likely[:2]:
            values = floats(table.sample[index])
            if table.names[index] and values and max(values) <= 1 and not self._hinted():
                readings |= self._as_chances(index, table.describe(index))
            else:
                readings[f"{table.describe(index)} is ε"] = table.flag("‹column›", index)
        if len(table.names) == 1 and table.names[0] and table.sample_rows and not self._reports:
            readings["that row is no header"] = table.options.ignoring(table.sample_rows[0] - 1)
        ways = advice(readings) if readings else "Name the column of ε with ‹column›."
        if self._reports:
            ways += " If every row has the same ε or design, give it with ‹eps›."
        return InputError(f"{table.name}: no column is plainly ε; {table.listing()}. {ways}")


def _decimal(chance: Fraction) -> str:
    """Return a chance as a decimal, if that is exact, and else as a ratio."""
    text = repr(float(chance))
    return text if Fraction(text) == chance else str(chance)


def _sides(text: str) -> tuple[float, float, bool]:
    """Return what a yes and a no reveal, and whether a yes speaks against the trait."""
    if not is_design(text):
        return (eps := parse_eps(text, "")), eps, False
    design = parse_design(text, "")
    return *design.sides, design.reversed
