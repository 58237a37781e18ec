"""Plan runs: from a snapshot of the cell to the plan in force and its pages."""
