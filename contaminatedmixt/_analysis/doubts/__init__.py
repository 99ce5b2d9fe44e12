"""Reasons to doubt the winner of a search."""
