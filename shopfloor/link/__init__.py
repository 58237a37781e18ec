"""What linked machines report, and the bookings and alerts that follow from it."""
