"""Graphs, steps, wording and number formats. Knows nothing of MEF or XML."""
