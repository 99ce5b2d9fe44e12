"""The bundled CSV files. Load them through ``contaminatedmixt.datasets``."""
