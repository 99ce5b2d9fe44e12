"""The ``cnmixt`` command. It uses only the public names of the library."""
