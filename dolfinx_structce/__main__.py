"""`python -m dolfinx_structce` is the `structce` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
