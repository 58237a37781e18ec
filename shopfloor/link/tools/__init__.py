"""The magazine, following the tools that a machine reports."""
