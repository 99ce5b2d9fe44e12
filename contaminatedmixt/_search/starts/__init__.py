"""Starts for the iteration: from the rows alone, or from fits already found."""
