"""The one exception that callers are meant to catch, and the kinds of it that this package tells apart."""


class UserError(ValueError):
    """A fault in the user's input or settings. The message names the cause and the cure.

    The command line prints it without a traceback, and exits with status 2.
    """


class NoRows(UserError):
    """The input is there, and is empty."""
