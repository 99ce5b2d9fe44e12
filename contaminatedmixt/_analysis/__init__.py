"""Statistics of finished fits, for any method."""
