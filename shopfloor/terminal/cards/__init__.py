"""What the big card says: one piece of work for one tap, however many steps of the plan that is."""
