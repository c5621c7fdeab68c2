"""Second readings of a file. `rule.py` says what becomes of one; each other file finds one kind."""
