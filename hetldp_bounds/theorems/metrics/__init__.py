"""The bounds for several means or proportions, on one ε for each user."""
