"""What the engine tells the planner ahead: the release preview and the tool room's list."""
