"""Bounds for the mean of values in [−1, 1]."""
