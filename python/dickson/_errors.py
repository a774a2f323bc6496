"""The exceptions."""


class Error(Exception):
    """The base of this package's exceptions."""

    def __str__(self) -> str:
        return str(self.args[0])


class InputError(Error, ValueError):
    """A file, a net or a question that cannot be read or is refused.

    `cause` says why. `file`, `line` and `column` say where, or are None.
    """

    def __init__(
        self,
        message: str,
        cause: str | None = None,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message, cause, file, line, column)
        self.cause = cause or message
        self.file = file
        self.line = line
        self.column = column


class LimitError(Error):
    """A limit was reached before there was even a partial result. `limit` is its name."""

    def __init__(self, message: str, limit: str) -> None:
        super().__init__(message, limit)
        self.limit = limit
