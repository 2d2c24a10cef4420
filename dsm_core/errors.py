"""The failures that a user can cause or meet. Each message is fit to show as it is."""


class DsmError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(DsmError, ValueError):
    """An input is wrong; the message names the place and the fix."""


class NoScheduleError(DsmError):
    """There is no schedule to show: none exists if `proven`, else none was found."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven
