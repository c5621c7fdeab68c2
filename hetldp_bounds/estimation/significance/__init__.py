"""Tests on collected answers. Their p-values are proved in docs/proofs/significance.md."""
