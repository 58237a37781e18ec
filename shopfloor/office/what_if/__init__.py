"""What-if studies of a cell: asking, running them on workers, and their findings."""
