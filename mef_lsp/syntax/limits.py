"""Bounds past which a file is refused, so that no input can exhaust time or memory."""

MAX_FILE_BYTES = 100 * 1024 * 1024
MAX_DEPTH = 1000
MAX_ENTITY_TEXT = 10 * 1024 * 1024

FILE_TOO_LARGE = "the file is larger than the limit of 100 MB; split it into linked files"
TOO_DEEP = "elements nest deeper than the limit of 1,000 levels"
TOO_MUCH_ENTITY_TEXT = "entities expand to more than the limit of 10 MB of text for a file"


class LimitError(Exception):
    def __init__(self, message: str, offset: int = 0) -> None:
        super().__init__(message)
        self.offset = offset
