"""The lemmas that several theorems share."""
