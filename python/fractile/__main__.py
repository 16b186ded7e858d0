"""Makes `python -m fractile` the same as the `fractile` command."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
