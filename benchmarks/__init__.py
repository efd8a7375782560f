"""Measures the real server and commands beside SCRAM. See docs/dev/performance.md."""
