"""Findings that lie in one period's flows."""

from geodemog.study.findings.in_space import exchange, ladder, movers, plain, ring

FINDERS = (
    *(exchange.between_groups, exchange.few_gainers, ring.spilling_cities, ladder.ladders),
    *(movers.peak_age, movers.sex_at_an_age, movers.by_sex, movers.young_against_the_rest),
    *(plain.total, plain.extremes, plain.largest_flow, plain.distance),
)
