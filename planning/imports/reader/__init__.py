"""The one reader behind upload, command and API: bytes, to a grid, to named columns, to typed rows."""
