"""One module for each group of requests. Each has `register(server)`, which the server calls."""
