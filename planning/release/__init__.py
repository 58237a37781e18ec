"""The planner's morning: the daily list, the proposal and releasing orders."""
