"""Exact probabilities. `problems` states them from a model, and `engine` solves them in a `worker` process."""
