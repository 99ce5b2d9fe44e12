"""The groups of one fit: their sizes, shapes, separation and agreement with known classes."""
