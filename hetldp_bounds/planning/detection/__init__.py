"""How many users it takes to detect an effect: the question, its answer, and the words for both."""
