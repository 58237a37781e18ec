"""The compiled walk through one magazine: what goes in, what comes out, and what wears.

Here `cell` and `state` are those of one machine, and `sequence` is its lane.
"""
