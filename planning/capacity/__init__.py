"""Hours needed against hours available, over five days and eight weeks."""
