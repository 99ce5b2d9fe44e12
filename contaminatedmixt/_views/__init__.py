"""Summaries and plots. They show statistics and compute none."""
