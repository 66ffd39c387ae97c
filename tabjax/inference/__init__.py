"""A model made ready to run: compiled code, precision, the pair head and Scores."""
