"""Scores to an invoice's regions."""
