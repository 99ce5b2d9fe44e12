"""What makes a fit impossible or degenerate."""
