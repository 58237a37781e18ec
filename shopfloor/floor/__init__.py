"""What is physically there: pallets, the magazine, the night, and the steps that are still to do."""
