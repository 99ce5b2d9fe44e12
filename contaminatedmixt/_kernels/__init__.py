"""Compiled code on plain arrays: the pass over rows, the updates and the iteration loop."""
