"""Is a value what it seems? An ε may be a code or a probability, and an item may be no answer."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hetldp_bounds.core.errors import quoted
from hetldp_bounds.inputs.files.cells import is_empty, label_key
from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.headers import mentions_privacy, names_chance, same_name
from hetldp_bounds.inputs.files.options import as_argument
from hetldp_bounds.inputs.files.table import SourceTable

# The numbers that surveys use for "missing": 9, 55, 77, 96 to 99, 888, 998, 999.9 and the like.
MISSING_CODES = np.array(
    sorted(
        {9}
        | {int(digit * length) for digit in "56789" for length in range(2, 11)}
        | {10**length - less for length in range(2, 11) for less in range(1, 5)}
        | {float("9" * length + end) for length in range(2, 7) for end in (".9", ".99")}
    ),
    np.float64,
)
_NO_ANSWER = re.compile(
    r"\W+|[#<(]?(?:n\.?/?a\.?|nan|null|missing|k\. ?a\.|n/d|ns/nc|nsp)[>)]?|no (?:answer|response)"
    r"|refused|skipped|keine angabe|sans réponse|sin respuesta"
)


def stands_out(value: float, largest: float) -> bool:
    """Return whether a value is a usual code for "missing", and far above the `largest` other."""
    return value in MISSING_CODES and value > (5 if value < 10 else 3) * largest


class LargeEps:
    """Watches a column of ε for codes that stand for "missing"."""

    def __init__(self) -> None:
        self._codes: set[float] = set()
        self.largest = -1.0  # Of the finite ε that look like no code.
        self.has_infinity = False

    def add(self, eps: Floats) -> None:
        """Take note of some ε, in which NaN is one that was left out."""
        top = np.fmax.reduce(eps, initial=-1)
        if top >= MISSING_CODES[0]:
            is_code = np.isin(eps, MISSING_CODES)
            self._codes.update(np.unique(eps[is_code]).tolist())
            self.has_infinity |= bool(top == np.inf)
            top = eps[~is_code & np.isfinite(eps)].max(initial=-1)
        self.largest = max(self.largest, float(top))

    def doubts(self, table: SourceTable, column: int) -> Iterator[Doubt]:
        """Yield a doubt if some ε look like codes, and lie far above all the others."""
        codes = [f"{code:.12g}" for code in sorted(self._codes) if stands_out(code, self.largest)]
        if (
            codes
            and (self.largest >= 0 or self.has_infinity)
            and "none" not in table.options.missing
        ):
            finding = (
                f"{table.layout.describe(column)} has ε = {' and '.join(codes)}, far above the "
                "rest. That is a common code for a missing value, and as an ε it is a user with "
                "next to no privacy"
            )
            flags = " ".join(f"--missing {code}" for code in codes)
            yield Doubt(finding, {"it is a code": flags, "it is an ε": "--missing 'none'"})


def may_hold_chances(table: SourceTable, column: int) -> bool:
    """Return whether a column may hold a design's probability, such as Warner's p."""
    preview = table.preview[column]
    values = preview.numbers
    if not values or mentions_privacy(preview.name) or not 0 < min(values) <= max(values) <= 1:
        return False
    # No design has p = ½, as its answers would say nothing; but it is a usual ε.
    like_a_design = preview.distinct <= 3 and not {0.5, 1} & set(values) and min(values) > 0.1
    return names_chance(preview.name) or (bool(preview.name) and like_a_design)


def chance_as_eps(table: SourceTable, column: int) -> Doubt:
    """Return the doubt about a column of probabilities that was read as ε."""
    finding = (
        f"{table.layout.describe(column)} was read as ε, but it may hold a design's probability, "
        "which is a different number"
    )
    return Doubt(finding, readings_of_chances(table, column))


def readings_of_chances(
    table: SourceTable, column: int, *, as_eps_flag: bool = False
) -> dict[str, str]:
    """Return the flag for each thing that a column of probabilities may hold.

    With `as_eps_flag`, the column has one value, and the advice is to give that with ``--eps``.
    """
    name = table.layout.argument(column).strip("'\"")
    value = table.preview[column].filled[0].replace(",", ".")
    meanings = {
        "it is p in Warner's or the crosswise design": "warner",
        "it is the chance of a truthful answer in forced response": "forced",
        "it is ε": "eps",
    }
    if as_eps_flag:
        flags = [f"--eps 'warner({value})'", f"--eps 'forced({value})'", f"--eps '{value}'"]
        return dict(zip(meanings, flags, strict=True))
    return {case: f"--column {as_argument(f'{kind}({name})')}" for case, kind in meanings.items()}


def missing_among_items(
    table: SourceTable, column: int, items: Sequence[str], noun: str
) -> Iterator[Doubt]:
    """Yield a doubt if some items, or groups, look like the lack of an answer."""
    numbers = {item: float(key) for item in items if _is_number(key := label_key(item))}
    codes = set(MISSING_CODES.tolist())
    ordinary = [value for value in numbers.values() if value >= 0 and value not in codes]
    top = max(ordinary, default=0)
    is_scale = len(ordinary) >= top
    negative = sum(value < 0 for value in numbers.values())

    def is_suspect(item: str) -> bool:
        if (value := numbers.get(item)) is None:
            is_header = same_name(item, table.layout.names[column])
            is_sign = not item.isascii() and not any(map(str.isalnum, item))  # such as an emoji
            found = is_empty(item) or _NO_ANSWER.fullmatch(label_key(item))
            return is_header or (bool(found) and not is_sign)
        if value < 0:  # A scale from −2 to 2 is no code.
            return negative <= 3 and -value not in ordinary
        return value in codes and (stands_out(value, top) or (is_scale and value > top + 2))

    suspects = [item for item in items if is_suspect(item)]
    if 0 < len(suspects) < min(len(items), 10):
        one = f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"
        finding = (
            f"{' and '.join(map(quoted, suspects))} in {table.layout.describe(column)} counted as "
            f"{one if len(suspects) == 1 else noun + 's'}, but may stand for a missing answer"
        )
        flags = " ".join(f"--missing {as_argument(item)}" for item in suspects)
        yield Doubt(finding, {"so": flags, f"it is a real {noun}": "--exact-items"})


def look_alike_items(
    table: SourceTable, column: int, items: Iterable[str], noun: str
) -> Iterator[Doubt]:
    """Doubt two spellings of what is likely one item, as the number of items sets the estimate."""
    seen: dict[str, str] = {}
    for name in sorted(items):
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        other = seen.setdefault(key.removesuffix(".0").rstrip(".\ufffd"), name)
        if other != name:
            finding = (
                f"{quoted(other)} and {quoted(name)} in {table.layout.describe(column)} may be one "
                f"{noun}, which must then be spelled alike"
            )
            yield Doubt(finding, {f"they are two {noun}s": "--exact-items"}, unlikely=True)


def _is_number(key: str) -> bool:
    return re.fullmatch(r"-?[0-9]+(?:\.[0-9]+)?", key) is not None


def blanks_beside_yes(table: SourceTable, column: int) -> Iterator[Doubt]:
    """Doubt a column in which every answer is yes or blank, as in the export of a tick box."""
    if "" not in table.options.missing:
        finding = (
            f"every answer in {table.layout.describe(column)} is yes or blank, and the blanks were "
            "left out as missing"
        )
        yield Doubt(finding, {"a blank means no": "--no ''", "it is no answer": "--missing ''"})
