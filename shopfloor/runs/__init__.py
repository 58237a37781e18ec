"""Plan runs: from a snapshot of the cell, through the queue and a worker, to the plan in force."""
