from hypothesis import settings

# The same examples on every run, and no deadline: the first call may compile the kernels.
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")
