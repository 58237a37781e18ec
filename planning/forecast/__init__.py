"""The forecast that every page shows. The rule book makes it, and `shopfloor/forecast` renews it."""
