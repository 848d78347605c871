"""Gather candidate findings, and choose the few that a report leads with."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from geodemog._feedback.errors import FitError, UnavailableError
from geodemog.study.findings import ahead, in_space, in_time
from geodemog.study.findings.finding import Finding
from geodemog.study.selection import Selection

Finder = Callable[[Selection], Iterable[Finding]]

LEAST_SCORE = 0.15  # below this, a finding is listed in the table but never told


def candidates(study: Selection) -> list[Finding]:
    """Every finding that the inputs allow, the best first."""

    def gather() -> list[Finding]:
        found: list[Finding] = []
        for finder in (*in_time.FINDERS, *in_space.FINDERS, *ahead.FINDERS):
            with suppress(UnavailableError, FitError):
                found += finder(study)
        return sorted(found, key=lambda finding: -finding.score)

    return study.once("findings", gather)


def worth_telling(study: Selection) -> list[Finding]:
    """The candidates that score enough, the best first, with each topic told once."""
    told: list[Finding] = []
    topics: set[str] = set()
    for finding in candidates(study):
        if finding.score >= LEAST_SCORE and topics.isdisjoint(finding.topics):
            told.append(finding)
            topics.update(finding.topics)
    return told
