"""The one exception that Surefoot raises on purpose."""


class SurefootError(Exception):
    """Bad input. The message names the cause and the remedy, and is fit to show to an artist."""
