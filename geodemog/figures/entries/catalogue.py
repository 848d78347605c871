"""The catalogue of figures. An entry takes a selection and a language, and gives a drawing."""

from geodemog._errors import InputError
from geodemog.figures.drawing import Drawing
from geodemog.study.catalogue import Catalogue

FIGURES: Catalogue[Drawing] = Catalogue("figure")


def at_least_one(top: int) -> int:
    if not isinstance(top, int) or top < 1:
        raise InputError(f"top must be a whole number of 1 or more, not {top!r}.")
    return top
