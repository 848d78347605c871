"""The three or four numbers at the top of a report."""

from geodemog.language import Language
from geodemog.report.content import KeyNumber
from geodemog.study.selection import Selection


def key_numbers(study: Selection, say: Language, region: str | None = None) -> list[KeyNumber]:
    return []
