"""Entry points, results and extractors. They check arguments and call down."""
