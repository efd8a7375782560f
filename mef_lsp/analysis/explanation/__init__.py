"""What a result is made of: cut sets, importance, contributors, and why it is zero. Start at `explain.py`."""
