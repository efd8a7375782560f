"""Editor features: a model and an offset in, plain data out."""
