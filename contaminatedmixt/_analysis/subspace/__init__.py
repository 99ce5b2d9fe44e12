"""Find the few dimensions or columns of a table that are worth searching for groups."""
