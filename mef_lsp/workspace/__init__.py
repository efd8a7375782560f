"""Files, buffers and settings, and which files form which models."""
