"""The case study's two methods, `stepwise` and `due-date`: rules that select and sequence loads shift by shift."""
