"""Diagnostics: the `rules`, the `engine` that runs them, and the larger `fixes` that several rules share."""
