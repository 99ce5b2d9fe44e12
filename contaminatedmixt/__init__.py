"""Model-based clustering and outlier detection with mixtures of contaminated normals.

Start with :func:`CNmixt`. Names load on first use, so importing the package costs nothing.
"""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

# __init__.pyi is the one list of public names, for Python and for type checkers.
__getattr__, __dir__, _names = _lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "estimators"]  # which needs an extra
