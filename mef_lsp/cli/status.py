"""Exit statuses."""

CLEAN = 0
MODEL_ERRORS = 1
FAILED = 2


class CommandError(Exception):
    """The command cannot do its job. The argument is the message."""
