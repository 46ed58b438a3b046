"""`python -m sinrviz`."""

import sys

from sinrviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
