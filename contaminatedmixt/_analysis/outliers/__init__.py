"""The outlier score and the clear outliers, which many fits of one search decide together."""
