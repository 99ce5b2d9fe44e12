"""The EM iteration: runs in progress, the engine that advances them, and races between them."""
