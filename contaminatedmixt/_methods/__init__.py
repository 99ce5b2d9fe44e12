"""The statistical methods, built from the search and the kernels."""
