"""Bounds for the mean of vectors in a ball, in ℓ₂ error."""
