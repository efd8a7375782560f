"""Rules about expressions, CCF groups and alignments."""
