"""`python -m tb2lp`, the same as the command `tb2lp`."""

import sys

from tb2lp.cli import main

if __name__ == "__main__":
    sys.exit(main())
