"""Models of flows and populations. `flows` is as in `geodemog.migration`."""

from geodemog.models._backtest import Backtest, backtest
from geodemog.models._baselines import goodness_of_fit, radiation, zipf
from geodemog.models._cohort_change import cohort_change
from geodemog.models._comparisons import (
    AttributeComponents,
    component_ratios,
    components_by_attribute,
)
from geodemog.models._components import Components, components
from geodemog.models._estimated import flows_from_totals
from geodemog.models._estimated_net import flows_from_net
from geodemog.models._estimated_parts import fill_suppressed, spread_flows
from geodemog.models._forecast import forecast, project
from geodemog.models._gravity import GravityFit, gravity
from geodemog.models._local_gravity import local_gravity
from geodemog.models._log_linear import LogLinear, log_linear
from geodemog.models._proportional import proportional_fit
from geodemog.models._scale import ScaleSensitivity, scale_sensitivity
from geodemog.models._schedule_curves import schedule_curve, schedule_measures
from geodemog.models._schedules import ScheduleFit, fit_schedule, fit_schedules

__all__ = [
    "AttributeComponents",
    "Backtest",
    "Components",
    "GravityFit",
    "LogLinear",
    "ScaleSensitivity",
    "ScheduleFit",
    "backtest",
    "cohort_change",
    "component_ratios",
    "components",
    "components_by_attribute",
    "fill_suppressed",
    "fit_schedule",
    "fit_schedules",
    "flows_from_net",
    "flows_from_totals",
    "forecast",
    "goodness_of_fit",
    "gravity",
    "local_gravity",
    "log_linear",
    "project",
    "proportional_fit",
    "radiation",
    "scale_sensitivity",
    "schedule_curve",
    "schedule_measures",
    "spread_flows",
    "zipf",
]
