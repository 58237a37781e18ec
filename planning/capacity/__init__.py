"""Hours needed and available, what the forecast leaves short, and the extra shifts that would close a gap."""
