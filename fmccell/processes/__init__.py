"""The processes of a site: how they start, what they run, and whether they are well."""
