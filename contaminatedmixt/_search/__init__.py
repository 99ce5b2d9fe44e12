"""Starts, racing, criteria and scheduling, for any method."""
