"""Measures the real server and commands beside SCRAM. See docs/performance.md."""
