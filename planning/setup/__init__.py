"""The pages and the API with which a cell is set up."""
