"""The rows of `State.notes`, in which the tooling of one load is worked out."""

# Lists. The tools that go in, and when each is prepared; those that go out; the spare ones, and their next use.
INCOMING, PREPARED_AT, EVICTED, QUEUE, DISTANCE = range(5)
# Lists, where pockets are named: the copies that move, and their new first pockets.
MOVED, MOVED_TO = range(5, 7)
# By tool: what may be done with it, and in how many loads it is next and last needed.
ROLE, NEXT_USE, LAST_USE = range(7, 10)
# By pocket: the copy that is to cover it. By copy: its first pocket to be. By loads ahead: the wide tools due by then.
HOLDER, TARGET, WIDE_BY = range(10, 13)
NOTE_ROWS = 13

LOOK_AHEAD = 64  # Loads.
