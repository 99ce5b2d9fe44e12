"""Whether the groups are real: do the rows thin out between them?"""
