"""Refactorings, which change how a model is written and nothing of what it means."""
