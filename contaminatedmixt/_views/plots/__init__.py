"""Pictures of fits. Each draws on Axes or a Figure that it is given; only `canvas` uses pyplot."""
