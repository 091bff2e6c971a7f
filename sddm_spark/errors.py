"""The one exception that callers are meant to catch."""


class UserError(ValueError):
    """A fault in the user's input or settings. The message names the cause and the cure.

    The command line prints it without a traceback, and exits with status 2.
    """
