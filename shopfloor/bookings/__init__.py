"""What operators report, and how it changes the state of the cell."""
