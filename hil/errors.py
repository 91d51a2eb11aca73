"""The ways in which the board side gives up, each with a message meant for the user."""


class SetupError(Exception):
    """A flag, an address, a key or a port is wrong. The command line exits with 2."""


class LinkError(Exception):
    """The simulator refused this node for good, or was not there. The command line exits with 3."""


class Malformed(ValueError):
    """Bytes that are not a message of the protocol."""
