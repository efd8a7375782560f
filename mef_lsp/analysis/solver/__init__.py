"""Exact probabilities, cut sets and importance of Boolean problems. Works on plain data, and knows nothing of MEF."""
