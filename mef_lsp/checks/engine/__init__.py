"""Runs the rules, keeps their diagnostics current, and reports them."""
