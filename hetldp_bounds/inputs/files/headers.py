"""What a column's name says that it holds."""

import re
import unicodedata

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.text.designs import is_design
from hetldp_bounds.inputs.text.numbers import tidy
from hetldp_bounds.inputs.text.tiers import parse_eps


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_EPS = _set("eps epsilon epsilons ε ɛ")
_PRIVACY = _set("budget budgets level levels parameter loss")
_EPS_FILLER = _PRIVACY | _set("privacy value values user users s per i chosen local dp ldp tier")
_PEOPLE = _set("users people persons respondents participants clients devices")
_COUNT = _PEOPLE | _set("count counts n frequency freq total size")
_SHARE = _set("share shares proportion proportions fraction percent percentage pct %")
_AMOUNT_FILLER = _set("of in number num no nb user sample tier group population")
_REPORT = _set("report reports response responses answer answers item category")


def words(name: str) -> list[str]:
    """Return a name's words in lower case.

    >>> words("PrivacyBudget (ϵ)")
    ['privacy', 'budget', 'ε']
    """
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name[:200]))
    return re.findall(r"[^\W\d_]+|\d+|%", spaced.casefold())


def same_name(name: str, wanted: str) -> bool:
    """Return whether two names are equal but for case and outer spaces."""
    return name.strip().casefold() == wanted.strip().casefold()


def hints_at_eps(name: str) -> bool:
    """Return whether a column may hold ε, as ``old_eps`` may."""
    found = set(words(name))
    privacy = "privacy" in found and bool(found & _PRIVACY)
    return privacy or bool(found & _EPS) or found == {"design"}


def names_eps(name: str) -> bool:
    """Return whether a name plainly means ε."""
    return hints_at_eps(name) and set(words(name)) <= _EPS | _EPS_FILLER | {"design"}


def amount_kind(name: str) -> str | None:
    """Return "counts" or "shares" if a name says so.

    >>> amount_kind("Number of users"), amount_kind("users (%)"), amount_kind("user_id")
    ('counts', 'shares', None)
    """
    found = set(words(name))
    if not found <= _COUNT | _SHARE | _AMOUNT_FILLER:
        return None
    return "shares" if found & _SHARE else "counts" if found & _COUNT else None


def names_report(name: str) -> bool:
    """Return whether a name means a user's report, or the item reported."""
    return " ".join(words(name)) in _REPORT


def names_tally(name: str, answer: str) -> bool:
    """Return whether a name means the number of reports of `answer`, "yes" or "no"."""
    return set(words(name)) - _set("n num count") == {answer}


def is_value(cell: str) -> bool:
    """Return whether a cell looks like an ε, valid or not, rather than a word."""
    text = tidy(cell)
    if re.fullmatch(r"[+-]?\d*(?:[.,]\d+|\d[.,]?)(?:[eE][+-]?\d+)?", text[:100]):
        return True
    if is_design(text):
        return text.endswith(")") and re.fullmatch(r"[A-Za-z]+ *\([\d.][^()]*\)", text) is not None
    try:
        parse_eps(text, "")
    except InputError:
        return False
    return True
