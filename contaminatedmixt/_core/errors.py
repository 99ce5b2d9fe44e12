"""The errors and warnings that users see."""


class InputError(ValueError):
    """The data or an argument cannot be used. The message gives the cause and a remedy."""


class FitError(InputError):
    """None of the candidates could be fitted to these data."""


class FitWarning(UserWarning):
    """A result was returned, but there is a reason to doubt it."""
