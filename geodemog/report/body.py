"""What a country's report and a region's have in common, between their title and their notes."""

from collections.abc import Iterator
from dataclasses import dataclass

from geodemog.report.content import Block, Picture, Section, Story


@dataclass(frozen=True)
class Body:
    sections: list[Section]
    stories: list[Story]
    opening: list[Story]  # those that the first screen tells
    lead: Picture | None  # the first screen's figure
    headline: str = ""
    tells_mobility: bool = False  # whether the opening says how many of the people moved


def pictures_in(blocks: list[Block]) -> Iterator[Picture]:
    return (block for block in blocks if isinstance(block, Picture))


def show_each_once(sections: list[Section], lead: Picture | None) -> None:
    """Remove repeated figures. Each stays where a reader first meets it with the details shut."""
    shown = {lead.caption} if lead else set()

    def is_new(block: Block) -> bool:
        if not isinstance(block, Picture):
            return True
        was_shown = block.caption in shown
        shown.add(block.caption)
        return not was_shown

    for section in sections:
        section.lead = list(filter(is_new, section.lead))
    for section in sections:
        section.detail = list(filter(is_new, section.detail))
