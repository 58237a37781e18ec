"""The work of a shift that goes well: pallets, tools, starts and ends, and the morning."""
