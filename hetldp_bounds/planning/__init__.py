"""From a question to its answer: the solver, the comparison of bounds, and the results."""
