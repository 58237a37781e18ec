#!/usr/bin/env python
import sys

from fmccell.cli import main

if __name__ == "__main__":
    sys.exit(main())
