"""Diagnostics, one module for each family."""
