"""`budget`: unlike metrics that share one ε for each user."""
