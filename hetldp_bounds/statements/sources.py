"""Where a bound comes from."""

import re


def paper(label: str, repair: str = "") -> str:
    """Cite a statement of the paper by its LaTeX label, with the errata that change it."""
    return f"arXiv:2510.11895, {label}" + (f", with {repair}" if repair else "")


def label_in(source: str) -> str | None:
    """Return the label of the paper's theorem that `source` cites, if it cites one."""
    found = re.search(r"thm:\w+", source)
    return found.group() if found else None


def proof(name: str) -> str:
    """Cite a proof in this project's docs."""
    return f"docs/proofs/{name}.md"
