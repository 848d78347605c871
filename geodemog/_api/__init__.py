"""The public classes. They only pass calls down to the layers that do the work."""

from geodemog._api.figure import Figure
from geodemog._api.loading import load
from geodemog._api.study import Study

__all__ = ["Figure", "Study", "load"]
