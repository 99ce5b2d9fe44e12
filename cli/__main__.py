"""Lets ``python -m contaminatedmixt_cli`` stand in where ``cnmixt`` is not on the path."""

from .main import main

if __name__ == "__main__":
    main()
