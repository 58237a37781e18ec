"""What operators report and decide, and how that changes the stored state of the cell."""
