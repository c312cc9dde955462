class SylspotError(Exception):
    """Bad input or a missing resource. The message names the cause and the cure."""


class SylspotWarning(UserWarning):
    """The work goes on, but the result may not be what was wanted."""
