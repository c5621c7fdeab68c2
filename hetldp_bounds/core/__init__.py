"""What everything else builds on: the users and their sums, numerical tools, errors and limits."""
