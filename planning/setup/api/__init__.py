"""Master data as API resources."""
