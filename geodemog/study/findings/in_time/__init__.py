"""Findings in time, and in populations."""

from geodemog.study.findings.in_time import ages, balances, components, mobility, populations

FINDERS = (
    mobility.long_run,
    mobility.latest_break,
    balances.turnarounds,
    balances.lasting,
    balances.latest_break,
    populations.country,
    populations.regions,
    populations.widespread_decline,
    populations.centre,
    populations.concentration,
    populations.one_count,
    components.from_flows,
    components.from_vital_events,
    components.from_estimates,
    ages.ageing,
    ages.one_count,
)
