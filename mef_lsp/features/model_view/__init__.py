"""What a model contains, as a tree of rows that is worked out only as far as it is looked at."""
