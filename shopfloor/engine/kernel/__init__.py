"""The compiled inner loops. Every compiled function, and each constant it reads, belongs in this package."""
