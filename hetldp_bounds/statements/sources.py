"""Where a bound comes from."""


def paper(label: str, repair: str = "") -> str:
    """Cite a statement of the paper by its LaTeX label, with the errata that change it."""
    return f"arXiv:2510.11895, {label}" + (f", with {repair}" if repair else "")


def proof(name: str) -> str:
    """Cite a proof in this project's docs."""
    return f"docs/proofs/{name}.md"
