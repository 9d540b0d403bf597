"""`python -m nirengi`, the same as the `nirengi` command."""

import sys

from .core.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
