"""Each row's survey weight, from the column that ``--weight-column`` names."""

import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.cells import is_empty, label_key
from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.options import as_argument
from hetldp_bounds.inputs.files.table import SourceTable
from hetldp_bounds.inputs.files.tally import Counts

MAX_WEIGHTED_ROWS = 5_000_000
_LEAST, _MOST = 1e-15, 1e15
_MOST_STRATA = 200
# 'share(w)' says that the column w holds each stratum's share or size in the population, and
# 'each(w)' that it holds the weight of each respondent.
_WRAPPED = re.compile(r"(share|each) *\((.+)\)", re.I | re.S)


class WeightColumn:
    """A table's column of survey weights."""

    def __init__(self, table: SourceTable, wanted: str | int) -> None:
        wanted, self._meaning = str(wanted), ""
        if not table.layout.named(wanted) and (match := _WRAPPED.fullmatch(wanted)):
            self._meaning, wanted = match[1].lower(), match[2]
        index = table.layout.find(wanted, None, "the weights", "--weight-column", *table.roles)
        assert index is not None
        self._table, self.index = table, index
        self._missing = set(map(label_key, table.options.missing))
        self._rows = 0
        # The users who have each weight, and the sizes of the rows, while there are few of each.
        self._users: Counter[float] = Counter()
        self._row_sizes: set[int] = set()
        table.roles[index] = "the strata's shares" if self.holds_shares else "survey weights"

    @property
    def holds_shares(self) -> bool:
        return self._meaning == "share"

    def read(self, block: RowBlock) -> Floats:
        """Return each row's weight, which is 0 if the row has none."""
        self._rows += len(block.rows)
        if self._rows > MAX_WEIGHTED_ROWS:
            raise InputError(
                f"{self._table.name}: --weight-column takes at most {MAX_WEIGHTED_ROWS:,} rows; "
                "give each weight and ε once, with counts of yes and totals"
            )
        plain = block.column(self.index).numbers(self._table.notation.mark or ".")
        if plain is not None and ((plain >= _LEAST) & (plain <= _MOST)).all():
            return plain
        weights, indices = self._table.parse(block, self.index, self._weight)
        return np.array(weights)[indices]

    def _weight(self, cell: str) -> float:
        if is_empty(cell):
            return 0.0
        try:
            weight = self._table.notation.number(cell)
        except InputError:
            if label_key(cell) in self._missing:
                return 0.0
            raise
        # A code for a missing answer, such as 9, may well be a real weight too.
        if weight < 0 and label_key(cell) in self._missing:
            return 0.0
        if weight and not _LEAST <= weight <= _MOST:
            raise InputError(
                f": the weight {quoted(cell.strip())} must be 0, or from {_LEAST:g} to {_MOST:g}"
            )
        return weight

    def of_each_user(self, weights: Floats, stratum_sizes: Counts | None) -> Floats:
        """Return the weight of each user in some rows. Rows with sizes are whole strata."""
        if stratum_sizes is None:
            if self.holds_shares:
                raise InputError(
                    f"{self._table.name}: share(…) in --weight-column is for one row a stratum, "
                    "with counts of yes and totals; a respondent's weight is their stratum's share "
                    "divided by its number of respondents"
                )
        elif len(self._row_sizes) < 2:
            self._row_sizes.update(stratum_sizes[stratum_sizes > 0].tolist())
        if self.holds_shares and stratum_sizes is not None:
            return weights / np.maximum(stratum_sizes, 1)
        return weights

    def note_users(self, weights: Floats, counts: Counts | None) -> None:
        """Take note of how many users have each weight."""
        if len(self._users) <= _MOST_STRATA:
            values, where = np.unique(weights, return_inverse=True)
            users = np.bincount(where, counts)
            self._users.update(dict(zip(values.tolist(), users.tolist(), strict=True)))

    def doubts(self) -> Iterator[Doubt]:
        """Yield a doubt if the column may hold the strata's shares, and not each user's weight."""
        if self._meaning or not self._users:
            return
        layout, users = self._table.layout, self._users
        name = layout.names[self.index].strip() or str(self.index + 1)
        flags = {
            way: f"--weight-column {as_argument(f'{way}({name})')}" for way in ("each", "share")
        }
        finding = (
            f"{layout.describe(self.index)} was read as the weight of each respondent, but may "
            "hold each stratum's share or size in the population"
        )
        readings = {"it is each respondent's weight": flags["each"]}
        mean = sum(weight * count for weight, count in users.items()) / max(users.total(), 1)
        if len(self._row_sizes) > 1 and abs(mean - 1) > 0.02:
            yield Doubt(finding, {**readings, "it is each row's share or size": flags["share"]})
        elif (
            not self._row_sizes
            and len(users) <= min(_MOST_STRATA, users.total() / 2)
            and len(set(users.values())) > 1
            and any(math.isclose(sum(users), whole, rel_tol=0.005) for whole in (1, 100))
        ):
            finding += ", which must first be divided by the stratum's number of respondents"
            yield Doubt(finding, readings)
