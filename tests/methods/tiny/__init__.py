"""The smallest method that there can be: one normal group, without its farthest rows."""

from contaminatedmixt._core.method import Method, OwnView

TINY = Method(
    name="tiny",
    folder=__name__,
    entry="entry:tiny",
    title="Tiny",
    family="tiny",
    mixture="_core.noise:TrimmedMixture",
    r_package="tclust",
    views={"levels": OwnView("entry:draw_levels", "The tiny method's own picture.")},
    has_structures=False,
)
