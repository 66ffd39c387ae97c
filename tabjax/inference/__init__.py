"""A model made ready to run: the engines, compiled code, the pair head and Scores."""
