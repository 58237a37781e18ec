"""The one reader behind upload, command and API. It needs no database, and `read` is the way in.

`formats` turn bytes into a grid, `tables` find the columns that each of the `kinds` has, and `values` read each cell.
NC `programs` and `mtconnect` documents are no tables, and have readers of their own.
"""
