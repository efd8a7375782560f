"""The commands. Only the one that starts the server imports pygls."""
