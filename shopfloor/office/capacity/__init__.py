"""The pages and the API of capacity. They stand here since their remedy is tried on the whole order book."""
