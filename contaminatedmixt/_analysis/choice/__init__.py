"""What the fits of a search decide together, and how clearly one leads."""
