"""Rules about event trees, and what starts and ends them."""
