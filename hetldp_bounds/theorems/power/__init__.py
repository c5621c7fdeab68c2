"""Bounds on the power of a test for a mean or a proportion, in one group or two."""
