"""The planner's pages that need a plan, the bookings or the simulation."""
