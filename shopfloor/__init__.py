"""The operator's level: the state of the cell, plan runs, bookings and simulation."""

import planning  # noqa: F401  It keeps the old names of modules.
