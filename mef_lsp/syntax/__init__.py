"""Text, positions and a tolerant XML tree. Knows nothing of MEF."""
