"""Files in and out: `reader` turns bytes into typed rows without Django; the rest applies them to a cell."""
