"""A model as one file for an engine. Start at `exporting.py`."""
