"""The smallest method that there can be: one normal group, without its farthest rows."""

from contaminatedmixt._core.method import Method, OwnView
from contaminatedmixt._core.noise import TrimmedMixture

TINY = Method(
    name="tiny",
    folder=__name__,
    entry="entry:tiny",
    title="Tiny",
    family="tiny",
    read=TrimmedMixture.from_saved,
    own_names={"G": "k"},
    views={"levels": OwnView("entry:draw_levels", "The tiny method's own picture.")},
    has_structures=False,
)
