"""How results are shown: words and numbers, tables, terminals and notebooks."""
