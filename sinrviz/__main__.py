"""The entry point for `python -m sinrviz`, which runs the command line."""

import sys

from sinrviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
