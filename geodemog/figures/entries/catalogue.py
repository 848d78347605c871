"""The catalogue of figures. An entry takes a selection and a language, and gives a drawing."""

from geodemog.figures.drawing import Drawing
from geodemog.study.catalogue import Catalogue

FIGURES: Catalogue[Drawing] = Catalogue("figure")
