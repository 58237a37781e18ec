"""Single orders: what the planner decides about one, and how far it has got."""
