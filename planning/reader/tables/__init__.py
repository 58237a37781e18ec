"""From a grid to rows under our column names, each cell of its column's type."""
