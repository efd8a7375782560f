"""Rules about definitions and references."""
