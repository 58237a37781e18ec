"""The facts of the shop, on plain data. The planner's level, the engine and the simulation all ask here."""
