"""The plain facts that a section states itself, when a better finding has taken their topic."""

from geodemog.report.content import Section
from geodemog.study.findings import candidates, worth_telling


def is_told(section: Section, *kinds: str) -> bool:
    return any(finding.kind in kinds for finding in worth_telling(section.study))


def untold(section: Section, *kinds: str) -> list[str]:
    """The sentences of the findings of these kinds that the report leaves out."""
    return [
        finding.sentence(section.say)
        for finding in candidates(section.study)
        if finding.kind in kinds and finding.certainty > 0 and not is_told(section, finding.kind)
    ]
