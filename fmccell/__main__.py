import sys

from fmccell.cli import main

sys.exit(main())
