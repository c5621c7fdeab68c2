"""The one error that bad input raises."""

import re

_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
# A flag is followed by its value when the next word is a number, is quoted, or is one of the
# choices of a flag that takes a word.
_TAKES_A_WORD = "task|mechanism|weights|decimal|grade|bound|count-column|direction|interaction"
_PROSE = "is|and|or|must|does|needs|are|to|for|with|names|takes|may|was|can|if"
_FLAG = re.compile(
    rf"{_QUOTED}"
    rf"|(?<![\w-])--(?P<chooser>{_TAKES_A_WORD}) (?!(?:{_PROSE})\b)(?P<choice>[a-z][\w-]*)"
    rf"|(?<![\w-])--(?P<flag>[a-z][a-z-]*)(?: (?P<value>{_QUOTED}|-?\d(?:[\d.,e-]*\d)?(?![\w%])))?"
)


class InputError(ValueError):
    """Input that cannot be used. The message names the value, the rule and the place.

    The package writes each message once, with the command's flags, and the command prints it so.
    An error that leaves a public function names the keywords instead.

    >>> error = InputError("--mean-within is for --task mean")
    >>> error._name_keywords()
    >>> str(error), error._with_flags
    ("mean_within is for task='mean'", '--mean-within is for --task mean')
    """

    _eps_keyword: str | None = None

    def _name_keywords(self, eps: str = "eps") -> None:
        """From now on name keywords, not flags. `eps` is the keyword for which --eps stands."""
        self._eps_keyword = eps

    @property
    def _with_flags(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return (
            _FLAG.sub(self._as_keyword, self._with_flags) if self._eps_keyword else self._with_flags
        )

    def _as_keyword(self, match: re.Match[str]) -> str:
        if not (flag := match["chooser"] or match["flag"]):
            return match[0]  # A user's own text stays as it is.
        keyword = (flag == "eps" and self._eps_keyword) or flag.replace("-", "_")
        value = repr(match["choice"]) if match["choice"] else match["value"]
        if value and re.fullmatch(r"\d+-\d[\d,-]*", value):
            value = repr(value)
        elif value and re.fullmatch(r"-?[\d.e-]+,[\d.e-]+", value) and flag != "n":
            value = f"({value})"
        return f"{keyword}={value}" if value else keyword


def quoted(value: object, most: int = 60) -> str:
    """Return a user's value as short, printable text on one line, fit for a message.

    >>> quoted("0,5")
    "'0,5'"
    """
    text = str(value)
    return repr(text if len(text) <= most else text[: most - 1] + "…")
