"""Set-up instructions for the operators: a text, photos and PDFs for each operation."""
