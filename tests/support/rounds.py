"""How many times longer than usual the seeded fuzz and property tests run."""

import os

ROUNDS = int(os.environ.get("MEF_FUZZ_ROUNDS", "1"))
