"""Checks of what users pass: data, labels, options and parameters."""
