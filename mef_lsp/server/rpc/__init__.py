"""Transport and protocol. Every use of a pygls or lsprotocol internal is here."""
