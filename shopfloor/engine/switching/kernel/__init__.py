"""The compiled cost function of the tool-switching problem."""
