"""The ``cnmixt`` command."""
