"""The two ways in which Volery gives up, each with a message meant for the user."""


class InputError(Exception):
    """Bad input. The message names the place, the cause and the way out. The command line exits with 2."""


class RunError(Exception):
    """The run broke off before its end. The command line exits with 3."""
