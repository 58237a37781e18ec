"""The planner's level: master data, orders, imports, release and capacity."""
