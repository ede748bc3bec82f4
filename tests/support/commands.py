"""Give a command as a user would type it, but in this process."""

from surefoot.__main__ import parse
from surefoot.addon.commands.running import run


def command(*words):
    """Returns its exit status."""
    return run(parse([str(each) for each in words]))
