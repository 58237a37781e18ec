"""The one reader behind upload, command and API: bytes, to a grid, to named columns, to typed rows.

`read` is the way in. It gives a `reading` or a `refusal`, by the site's `layout` and within `limits`.
To a `grid`: `formats` chooses among `delimited`, `fixed_width`, `json_rows`, `workbook` and the like.
To a `table`: `header` finds the `columns` that each of the `kinds` has.
To typed rows: `values`, with `dates`, `weeks`, `durations`, `units`, `numbers`, `number_lists` and `text`.
"""
