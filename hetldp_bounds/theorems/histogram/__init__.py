"""Bounds for the frequencies of d items, in ℓ∞ error."""
