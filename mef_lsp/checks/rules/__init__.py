"""A file for each rule, named for its code. The two here, and those that start with `_`, serve several."""
