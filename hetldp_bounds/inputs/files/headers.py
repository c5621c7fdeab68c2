"""What a column's name says that it holds. The checks in `doubts` weigh its content too."""

import re
import unicodedata
from functools import lru_cache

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
_ID = _set("id uid uuid guid pid key code nr index row")
_PERSON = _set(
    "user respondent resp participant subject person patient record response case study device "
    "client customer worker member student panelist prolific email mail"
)
# Numbers that describe a respondent or a row, and so are neither counts nor ids.
_COVARIATE = _set(
    "age alter edad âge età idade leeftijd duration dauer durée duración durata time timestamp "
    "date seconds minutes year month week day wave round income salary score height zip postcode "
    "progress"
)
_WEIGHT = _set(
    "weight weights wt wts wgt wght pweight gewicht gewichtung poids pondération peso ponderador "
    "ponderación weging vikt vægt waga вес"
)
_BODY = _set("height bmi größe grösse taille altura estatura lengte")
_CHANCE = _set("p q pi theta prob probability chance truth truthful warner crosswise forced")
_PART = "|".join(
    sorted(
        word
        for word in _EPS | _EPS_FILLER | _COUNT | _SHARE | _AMOUNT_FILLER | _PERSON | _WEIGHT
        if len(word) > 2
    )
)
_COMPOUND = re.compile(rf"({_PART})(of)?({_PART}|id)")


def words(name: str) -> tuple[str, ...]:
    """Return a name's words in lower case.

    >>> words("PrivacyBudget (ϵ)"), words("USERID")
    (('privacy', 'budget', 'ε'), ('user', 'id'))
    """
    return _words(name[:200])


@lru_cache(2**12)
def _words(name: str) -> tuple[str, ...]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+|%", spaced.casefold()):
        compound = _COMPOUND.fullmatch(word)
        found += filter(None, compound.groups()) if compound else [word]
    return tuple(found)


def same_name(name: str, wanted: str) -> bool:
    """Return whether two names are equal but for letter case, spaces and line breaks."""
    first, second = (unicodedata.normalize("NFC", text).casefold() for text in (name, wanted))
    return first.split() == second.split()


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
    """Return whether a name means the number of reports of `answer`, as ``n_yes`` does."""
    bare = [word for word in words(name) if word not in ("n", "num", "count")]
    return same_name(name, answer) or (bool(bare) and bare == list(words(answer)))


def hints_at_counts(name: str) -> bool:
    """Return whether a name has a word for counting, as ``Count of user_id`` has."""
    return bool(set(words(name)) & (_COUNT | {"num"}))


def names_id(name: str) -> bool:
    """Return whether a name means a number or a code that tells things apart."""
    found = words(name)
    return bool(found) and not hints_at_counts(name) and (found[-1] in _ID or "id" in found)


def names_person(name: str) -> bool:
    """Return whether a name means a person's id, as ``user_id`` and ``Respondent`` do."""
    found = set(words(name))
    return (
        bool(found & _PERSON)
        and found <= _PERSON | _ID | {"e", "address", "no"}
        and not names_report(name)
    )


def names_covariate(name: str) -> bool:
    """Return whether a name means a number such as an age or a duration."""
    found = set(words(name))
    return bool(found & _COVARIATE) and "per" not in found and not hints_at_counts(name)


def names_weight(name: str) -> bool:
    """Return whether a name may mean a survey weight. A question or a unit rules that out."""
    found = set(words(name))
    of_a_body = found & _set("kg lb lbs g pounds body birth loss gain")
    shortened = re.fullmatch(r"w|wt[a-z]+\d\w*|[a-z]{1,6}(?:wt|wgt)\d*", name.strip().lower())
    return bool(found & _WEIGHT or shortened) and len(found) <= 3 and not (of_a_body or "?" in name)


def names_body_size(name: str) -> bool:
    """Return whether a name means a height, beside which a weight is that of a body."""
    return bool(set(words(name)) & {word.casefold() for word in _BODY})


def names_chance(name: str) -> bool:
    """Return whether a name means a probability, such as the p of a survey design."""
    return bool(set(words(name)) & _CHANCE)


def mentions_privacy(name: str) -> bool:
    """Return whether a name has any word that goes with ε."""
    return bool(set(words(name)) & (_EPS | _PRIVACY | {"privacy"}))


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
