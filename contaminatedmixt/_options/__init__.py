"""Every option that methods and commands share. Nothing here may load NumPy: --help reads it."""
