"""The names that give a column its role. docs/input.md lists them."""

import re
from functools import lru_cache
from unicodedata import normalize


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


EPS = _names("eps, epsilon, epsilons, ε, privacy budget, privacy level, design")
COUNTS = _names("count, counts, n, users, number of users, respondents, frequency, freq, total")
SHARES = _names("share, shares, proportion, fraction, percent, percentage, %")
REPORTS = _names("report, reports, answer, answers, response, responses, item, category")
WEIGHTS = _names("weight, weights, w, wt, wgt, pweight, survey weight, sampling weight")
QUESTIONS = _names("metric, question")
PEOPLE = _names("user, respondent, participant, person, patient, device")
IDS = _names("id, uid, uuid, pid, email, e mail, email address") | {
    f"{noun}{space}id" for noun in PEOPLE | {"record", "response", "subject"} for space in ("", " ")
}


@lru_cache(2**12)
def _parts(name: str) -> tuple[str, str]:
    """Return a name in lower-case words, and apart from it any remark in brackets at its end."""
    text = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", normalize("NFKC", name[:300])).casefold()
    text = " ".join(text.replace("_", " ").replace("-", " ").split())
    match = re.fullmatch(r"(.*\S) ?\(([^()]*)\)", text)
    return (match[1], match[2].strip()) if match else (text, "")


def name_key(name: str) -> str:
    """Return the form in which a name is looked up.

    >>> name_key("PrivacyBudget (ϵ)"), name_key("USER_ID"), name_key("users (in %)")
    ('privacy budget', 'user id', '%')
    """
    words, remark = _parts(name)
    return "%" if words in COUNTS and remark.removeprefix("in ") in SHARES else words


def may_have_unit(name: str) -> bool:
    """Return whether a name ends in brackets that hold more than a word for a count, or a code.

    >>> may_have_unit("Users (000)"), may_have_unit("Yes (n)"), may_have_unit("Yes (1)")
    (True, False, False)
    """
    remark = _parts(name)[1]
    return not (remark in COUNTS or re.fullmatch(r"[±#0-9]?|no\.?|number", remark))


def names_a_unit(heading: str) -> bool:
    """Return whether a heading above or below a name speaks of shares, thousands or weighting."""
    return bool(
        re.search(r"%|\b(per ?cent|share|proportion|thousand|000|weighted)", heading.lower())
    )


def same_name(name: str, wanted: str) -> bool:
    """Return whether two names are equal but for letter case, spaces and line breaks."""
    first, second = (normalize("NFC", text).casefold().split() for text in (name, wanted))
    return first == second


def tally_names(*labels: str) -> frozenset[str]:
    """Return the names of a column that counts the answers with one of these labels."""
    forms = ("{}", "n {}", "num {}", "{} count", "count {}")
    return frozenset(form.format(name_key(label)) for label in labels if label for form in forms)


def is_variant(name: str, names: frozenset[str]) -> bool:
    """Return whether a name is one of `names` with a word before it, or a number after it.

    >>> is_variant("noisy_answer", REPORTS), is_variant("Response ID", REPORTS)
    (True, False)
    """
    match = re.fullmatch(r"(?:\w+ )?([^\W\d]+)(?:[ .]?\d)?", name_key(name))
    return bool(match) and match[1] in names - {"item", "category", "design"}  # type: ignore[index]
