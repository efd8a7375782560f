"""Rewrites a model in the part of MEF that SCRAM reads. Start at `rewriting.py`."""
