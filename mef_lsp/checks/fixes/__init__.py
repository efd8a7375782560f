"""The larger quick fixes. Rules import these only when a fix is asked for, so `check` never loads them."""
