"""The operator's level: the state of the cell, plan runs, bookings and simulation."""
