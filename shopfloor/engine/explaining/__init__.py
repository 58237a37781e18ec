"""What a plan means, in shop words: its waits, late orders, notes, bound and sheets."""
