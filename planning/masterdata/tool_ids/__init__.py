"""One id for each tool: what a name means, a tool's new id, and twins that are one tool."""
