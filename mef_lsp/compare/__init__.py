"""Two versions of a model, compared by meaning. Start at `changes.py`, then `effects.py`."""
