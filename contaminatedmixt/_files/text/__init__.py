"""Delimited text: its dialect, and the table among its lines."""
