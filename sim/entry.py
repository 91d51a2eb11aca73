"""The ``volery`` script. A board has only the light install, so ``volery node`` must not need the rest."""

import sys


def main() -> None:
    if sys.argv[1:2] == ["node"]:
        from hil.command import main as node

        sys.exit(node(sys.argv[2:], "volery node"))
    from sim.cli import main as full

    full()
