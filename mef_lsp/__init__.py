"""A language server and checker for the Open-PSA Model Exchange Format. These modules are internal."""

import sys

__version__ = "0.1.0"

# Elements nest up to 1,000 deep, and a walk over them takes a few frames for each level.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 12_000))
