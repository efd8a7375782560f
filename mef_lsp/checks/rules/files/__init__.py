"""Rules about files and the links between them."""
