"""The stages of a search: explore, spare the hopeless, refine and finish."""
