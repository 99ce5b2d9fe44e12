"""What each column of a table is, whether the table is a file or a DataFrame."""
