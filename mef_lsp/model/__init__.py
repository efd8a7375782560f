"""Definitions, scopes and references of one model, kept current edit by edit."""
