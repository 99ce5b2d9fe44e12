"""The result of a search, and the functions that answer its questions."""
