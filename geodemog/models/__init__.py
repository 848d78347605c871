"""Models of the flows between regions. `flows` is as in `geodemog.migration`."""

from geodemog.models._components import Components, components
from geodemog.models._gravity import GravityFit, gravity

__all__ = ["Components", "GravityFit", "components", "gravity"]
