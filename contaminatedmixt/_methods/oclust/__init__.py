"""OCLUST and the test for one outlier: both judge a row by the refit without it."""
