"""Hovers. Start at `dispatch.py`."""
