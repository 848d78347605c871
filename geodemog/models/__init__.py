"""Models of the flows between regions. `flows` is as in `geodemog.migration`."""

from geodemog.models._baselines import goodness_of_fit, radiation, zipf
from geodemog.models._comparisons import (
    AttributeComponents,
    component_ratios,
    components_by_attribute,
)
from geodemog.models._components import Components, components
from geodemog.models._gravity import GravityFit, gravity
from geodemog.models._log_linear import LogLinear, log_linear
from geodemog.models._proportional import proportional_fit
from geodemog.models._scale import ScaleSensitivity, scale_sensitivity

__all__ = [
    "AttributeComponents",
    "Components",
    "GravityFit",
    "LogLinear",
    "ScaleSensitivity",
    "component_ratios",
    "components",
    "components_by_attribute",
    "goodness_of_fit",
    "gravity",
    "log_linear",
    "proportional_fit",
    "radiation",
    "scale_sensitivity",
    "zipf",
]
