import sys

from hil.command import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:], "python -m hil"))
