"""Rules about elements, attributes and text."""
