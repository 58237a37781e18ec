"""What goes wrong, and the ways back."""
