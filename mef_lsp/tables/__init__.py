"""A model's values and labels, to and from a spreadsheet. Start at `listing.py` and `importing.py`."""
