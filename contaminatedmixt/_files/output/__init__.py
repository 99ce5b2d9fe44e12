"""Writing rows, and files that appear whole or not at all."""
