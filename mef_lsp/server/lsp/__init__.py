"""All conversion to and from LSP's shapes."""
