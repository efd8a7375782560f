"""Renames an element, a container or a state wherever it is written, or says why that is not safe."""
