"""A file for each rule, named for its code. A file that starts with `_` serves several rules."""
