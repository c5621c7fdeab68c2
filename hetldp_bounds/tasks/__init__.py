"""The estimation problems, one file for each, and the registry that lists them."""
