"""The theorems, one file for each, and the registry that lists them."""
