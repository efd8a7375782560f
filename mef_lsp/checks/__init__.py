"""Diagnostics: the `rules`, and the `engine` that runs them."""
