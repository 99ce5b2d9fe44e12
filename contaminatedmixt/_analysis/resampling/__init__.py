"""The bootstrap of a fit, and the bootstrap test of its number of groups."""
