"""The operator's level: the state of the cell, plan runs, bookings and simulation."""

import sys

from shopfloor.moved import OldNames

sys.meta_path.insert(0, OldNames())
