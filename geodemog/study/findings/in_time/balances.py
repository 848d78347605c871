"""Regions whose net migration turned, lasted or broke."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_time import series
from geodemog.study.long_run import flow_history
from geodemog.study.selection import Selection

_MOST_EXAMINED = 25  # the regions with the largest balances; the rest could not score
_MOSTLY = 0.8  # of the periods on each side of a turn
_LEAST_EFFECT = 0.02  # net migration as a share of the moves in and out


@dataclass(frozen=True)
class _Balance:
    """One unit's series. `weight` is its share of what all the gaining units gain."""

    members: tuple[str, ...]
    net: pd.Series
    gross: pd.Series
    errors: pd.Series
    weight: float
    per: str

    def sureness(self, periods: pd.Index, sign: int) -> float:
        """How safely it gained (1) or lost (-1) over some periods."""
        net = sign * self.net[periods]
        # Few periods cannot show their own noise, so they must show a plainer imbalance.
        least = _LEAST_EFFECT * (1 if len(net) >= 4 else 5) * self.gross[periods].sum()
        if (net > 0).mean() < _MOSTLY or net.sum() < least:
            return 0.0
        error = max(np.sqrt((self.errors[periods] ** 2).mean()), series.wobble(self.net))
        return series.sureness(net.mean() / error * np.sqrt(len(net)))

    def finding(
        self, kind: str, values: dict[str, Any], surprise: float, certainty: float
    ) -> Finding:
        """A finding about this unit. It is less certain if the series is short."""
        first, last = self.net.index[[0, -1]]
        option = {"region": self.members[0]}
        return Finding(
            kind,
            {"region": self.members, "first": first, "last": last, "per": self.per, **values},
            size=series.share_of(self.weight, 0.5),
            surprise=surprise,
            certainty=certainty * (1 if len(self.net) >= series.LEAST_FOR_NOISE else 0.7),
            section="trends",
            table="long_run_regions",
            first=first,
            last=last,
            regions=self.members,
            topics=(f"balance of {self.members[0]}",),
            figure="net_over_time",
            figure_options=option,
            table_options=option,
        )


def _balances(study: Selection) -> list[_Balance]:
    """The series of the units with the largest balances, over the comparable periods."""
    periods, history = series.observed_periods(study), flow_history(study)
    nets, gross = history.net.loc[periods], (history.arrivals + history.departures).loc[periods]
    sampling = history.net_margins.loc[periods] / series.MARGIN_IN_ERRORS
    errors = np.maximum(np.sqrt(gross), sampling).clip(lower=1)
    # Where nearly all moves cancel out, the largest balance is still a small thing.
    shifted = max(nets.abs().sum(axis=1).mean() / 2, 0.05 * history.migrants[periods].mean())
    sizes = nets.loc[:, nets.iloc[-1].notna() & (nets.count() > 1)].abs().mean()
    return [
        _Balance(
            history.units.members(code),
            nets[code].dropna(),
            gross[code],
            errors[code],
            size / shifted,
            series.per_period(study),
        )
        for code, size in sizes[sizes > 0].nlargest(_MOST_EXAMINED).items()
    ]


def _best(study: Selection, find: Callable[[_Balance], Iterator[Finding]]) -> list[Finding]:
    """The best finding of each kind."""
    balances = study.once("balances over time", lambda: _balances(study))
    found = sorted((x for balance in balances for x in find(balance)), key=lambda x: x.score)
    return list({finding.kind: finding for finding in found}.values())


def turnarounds(study: Selection) -> list[Finding]:
    """From gain to loss or the reverse. The turn is where the running total is at its extreme."""

    def find(balance: _Balance) -> Iterator[Finding]:
        net = balance.net
        for kind, sign in (("turned_to_loss", 1), ("turned_to_gain", -1)):
            at = int((sign * net).cumsum().argmax()) + 1
            early, late = net.iloc[:at], net.iloc[at:]
            least = 3 if len(net) >= series.LEAST_FOR_NOISE else 1
            if min(len(early), len(late)) < least or sign * net.iloc[-1] >= 0:
                continue
            sure = min(balance.sureness(early.index, sign), balance.sureness(late.index, -sign))
            before, after = abs(early.mean()), abs(late.mean())
            if sure:
                values = {"until": early.index[-1], "turn": late.index[0]}
                evenness = series.share_of(min(before, after), 0.5 * max(before, after))
                yield balance.finding(
                    kind if min(len(early), len(late)) > 1 else f"{kind}_at_once",
                    values | _sides(early, late),
                    0.4 + 0.4 * evenness,
                    sure,
                )

    return _best(study, find)


def _sides(early: pd.Series, late: pd.Series) -> dict[str, float]:
    """The means on both sides of a turn or, where one side is a lone period, those next to it."""
    if min(len(early), len(late)) > 1:
        return {"before": abs(early.mean()), "after": abs(late.mean())}
    return {"before": abs(early.iloc[-1]), "after": abs(late.iloc[0])}


def lasting(study: Selection) -> list[Finding]:
    """A gain or a loss in nine periods of ten, the last among them."""

    def find(balance: _Balance) -> Iterator[Finding]:
        net = balance.net
        sign = 1 if net.iloc[-1] > 0 else -1
        times = int((sign * net > 0).sum())
        if len(net) < 4 or times < 0.9 * len(net):
            return
        if sure := balance.sureness(net.index, sign):
            yield balance.finding(
                "lasting_gain" if sign > 0 else "lasting_loss",
                {
                    **{"times": times, "count": len(net), "mean": abs(net.mean())},
                    "latest": abs(net.iloc[-1]),
                    "dates": balance.per + "s",
                },
                0.2 + 0.15 * series.share_of(len(net), 20),
                sure,
            )

    return _best(study, find)


def latest_break(study: Selection) -> list[Finding]:
    """A last change in a region's balance that is larger than any before."""

    def find(balance: _Balance) -> Iterator[Finding]:
        net = balance.net
        sure = series.sureness_of_break(net, balance.errors.iloc[-1])
        step = net.iloc[-1] - net.iloc[-2]
        if sure and abs(step) >= 2 * _LEAST_EFFECT * balance.gross.iloc[-1]:
            values = {"previous": net.index[-2], "before": net.iloc[-2], "after": net.iloc[-1]}
            kind = "balance_jumped" if step > 0 else "balance_dropped"
            yield balance.finding(kind, values, 0.7, 0.75 * sure)

    return _best(study, find)
