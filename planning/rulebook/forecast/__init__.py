"""When each open order will be done. The whole order book is run through the cell, on plain data."""
