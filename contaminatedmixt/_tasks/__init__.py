"""Work that spans methods or files."""
