"""Put a report together: its title, first screen, sections and notes."""

from collections.abc import Iterator
from functools import partial

from babel import Locale

from geodemog._errors import InputError, UnavailableError
from geodemog._progress import tracked
from geodemog._said import flag_aside, listed, said
from geodemog.figures import captions
from geodemog.geo import atlas
from geodemog.language import Language
from geodemog.report.cautions import cautions_and_notes, study_notes
from geodemog.report.content import Block, Listing, Picture, Report, Section, Story
from geodemog.report.key_numbers import key_numbers
from geodemog.report.logo import Logo
from geodemog.report.profile import region_sections
from geodemog.report.sections import SECTIONS
from geodemog.study.findings import worth_telling
from geodemog.study.findings.finding import Finding
from geodemog.study.selection import Selection
from geodemog.study.tables import table

__all__ = [
    "alerts_and_notes",
    "compose",
    "is_every_region",
    "sources_of",
    "study_notes",
    "title_of",
]

_MOST_FINDINGS = 5
# A brief has room for a few sections: those of its findings, then the first of these.
_FOR_A_BRIEF, _MOST_IN_A_BRIEF = ("balance", "indirect", "flows", "people", "outlook", "pyramid"), 4
_MAIN_TABLES = ("balance", "indirect", "growth", "people")


def is_every_region(study: Selection, region: str | None) -> bool:
    """Whether a map book is asked for. A region's code wins, so that none is out of reach."""
    return str(region).strip().lower() == "all" and region not in study.regions.index


def compose(
    study: Selection, say: Language, region: str | None = None, *, brief: bool = False
) -> Report:
    settings = study.inputs.settings.report
    if unknown := [key for key in _named_sections(study) if key not in SECTIONS]:
        raise InputError(
            said(
                "no_section",
                section=unknown[0],
                sections=listed(SECTIONS, len(SECTIONS)),
                table="[report]",
            )
        )
    code = study.inputs.find_region(region) if region else None
    title, when = title_of(study, say), captions.overall_when(study, say)
    if code:
        title, when = say.region(code), say.joined([title, when])
        sections, stories, lead = _of_region(study, say, code)
    else:
        sections, stories, lead = _of_country(study, say, brief=brief)
    numbers = key_numbers(study, say, code)
    paragraphs = settings.get("paragraphs", [])
    return Report(
        study,
        say,
        title,
        when,
        [story.sentence for story in stories[:_MOST_FINDINGS]],
        sections,
        *cautions_and_notes(study, say),  # last, as the analysis adds to them
        sources=sources_of(study, say),
        methods=[say(key) for s in sections if say.has(key := f"method.{s.wording or s.key}")],
        introduction=[say.own_text(p["text"]) for p in paragraphs if "section" not in p],
        organisation=say.own_text(settings.get("organisation", "")),
        logo=Logo.read(settings["logo"]) if "logo" in settings else None,
        region=code,
        headline=stories[0].headline if stories else title,
        key_numbers=numbers,
        lead=lead,
        stories=stories,
    )


def _named_sections(study: Selection) -> list[str]:
    settings = study.inputs.settings.report
    with_text = (p["section"] for p in settings.get("paragraphs", []) if "section" in p)
    return [*settings.get("sections", []), *with_text]


def _of_region(
    study: Selection, say: Language, code: str
) -> tuple[list[Section], list[Story], Picture | None]:
    every = region_sections(study, say, code)
    sections = [section for section in every if section.lead]
    if not sections:
        raise UnavailableError(said("no_figures", region=code))
    lead = next((p for section in sections for p in _pictures(section.lead) if p.is_map), None)
    texts = [text for section in every for text in section.findings]
    stories = [Story(say.region(code), text, lambda: lead) for text in texts]
    _show_each_once(sections, lead)
    return [section for section in sections if section.lead], stories, lead


def _of_country(
    study: Selection, say: Language, *, brief: bool
) -> tuple[list[Section], list[Story], Picture | None]:
    settings = study.inputs.settings.report
    asked = settings.get("sections")
    findings = [f for f in worth_telling(study) if not asked or f.section in asked]
    easel = Section("findings", study, say)
    stories = [
        Story(finding.headline(say), finding.sentence(say), partial(_picture_of, finding, easel))
        for finding in findings
    ]
    sections = _sections(easel, findings, brief=brief)
    if not sections:
        flags = {"flows": flag_aside("--flows"), "population": flag_aside("--population")}
        raise UnavailableError(said("report_needs", **flags))
    lead = _lead(sections, findings, stories)
    for section in sections:
        own = [at for at, finding in enumerate(findings) if finding.section == section.key]
        _open_with_findings(section, {at: stories[at] for at in own}, lead)
    _show_each_once(sections, lead)
    sections = _shortened(sections) if brief else _with_indices(sections)
    for section in sections:
        own_text = (p for p in settings.get("paragraphs", []) if p.get("section") == section.key)
        section.lead += [say.own_text(paragraph["text"]) for paragraph in own_text]
    return [section for section in sections if section.lead or section.detail], stories, lead


def _sections(easel: Section, findings: list[Finding], *, brief: bool) -> list[Section]:
    """In the order asked for; or that of the chief finding first, and the rest as in `SECTIONS`."""
    study = easel.study
    asked, named = study.inputs.settings.report.get("sections"), _named_sections(study)
    with_findings = [finding.section for finding in findings]
    is_limited = brief and not asked
    keys = [*with_findings[:_MOST_FINDINGS], *_FOR_A_BRIEF, *SECTIONS] if is_limited else SECTIONS
    made: dict[str, Section] = {}
    for key in tracked("Analysing", dict.fromkeys(asked or keys)):
        if is_limited and len(made) >= _MOST_IN_A_BRIEF and key not in named:
            continue
        section = Section(key, study, easel.say, drawn=easel.drawn)
        with section.optional():
            SECTIONS[key](section)
        if section.lead or key in with_findings:
            made[key] = section
        elif asked:
            study.inputs.note("no_section", section=f"section.{key}", warning=True)
    order = dict.fromkeys(asked or [*with_findings[:1], *SECTIONS])
    return [made[key] for key in order if key in made]


def _picture_of(finding: Finding, easel: Section) -> Picture | None:
    if not finding.figure:
        return None
    section = Section(finding.section, easel.study, easel.say, drawn=easel.drawn)
    return next(_pictures(section.figure(finding.figure, **finding.figure_options)), None)


def _pictures(blocks: list[Block]) -> Iterator[Picture]:
    return (block for block in blocks if isinstance(block, Picture))


def _lead(sections: list[Section], findings: list[Finding], stories: list[Story]) -> Picture | None:
    """The chief finding's own figure; failing that the first map, or any figure at all."""
    if stories and stories[0].picture:
        return stories[0].picture
    pictures = [picture for section in sections for picture in _pictures(section.lead)]
    return next((picture for picture in pictures if picture.is_map), next(iter(pictures), None))


def _open_with_findings(section: Section, stories: dict[int, Story], lead: Picture | None) -> None:
    """`stories` are the section's own, by rank. The report's headline is not said again."""
    untold = [story.sentence for rank, story in stories.items() if rank >= _MOST_FINDINGS]
    best = next((story for rank, story in stories.items() if rank > 0), None)
    section.heading = best.headline if best else section.heading or section.name
    if best and best.picture and best.picture is not lead:
        is_text = [isinstance(block, str) for block in section.lead]
        section.lead.insert([*is_text, False].index(False), best.picture)
    section.lead[:0] = [" ".join(untold)] if untold else []


def _show_each_once(sections: list[Section], lead: Picture | None) -> None:
    """A figure stays where a reader first meets it without opening the details."""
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


def _shortened(sections: list[Section]) -> list[Section]:
    """Each section with one figure and no details; then the main table."""
    tabled = [section for key in _MAIN_TABLES for section in sections if section.key == key]
    tables = [block for section in tabled for block in section.detail if isinstance(block, Listing)]
    for section in sections:
        pictures = [at for at, block in enumerate(section.lead) if isinstance(block, Picture)]
        section.lead = [block for at, block in enumerate(section.lead) if at not in pictures[1:]]
        section.detail = []
    return [*sections, Section("annex", sections[0].study, sections[0].say, lead=[*tables[:1]])]


def sources_of(study: Selection, say: Language) -> list[str]:
    return [
        say("report.source", role=f"role.{role}", source=credit)
        for role in study.inputs.settings.inputs
        if (credit := captions.source_of(study, say, role))
    ]


def title_of(study: Selection, say: Language) -> str:
    if given := study.inputs.settings.report.get("title"):
        return say.own_text(given)
    subject = say("report.migration" if study.inputs.flows else "report.population")
    geography = study.inputs.geography
    if not geography or not geography.country:
        return subject[:1].upper() + subject[1:]
    country = atlas.countries()[geography.country]
    name = Locale.parse(say.code).territories.get(country.alpha2, country.name)
    return say("report.title", country=name, subject=subject)


def _with_indices(sections: list[Section]) -> list[Section]:
    section = next((s for s in sections if s.key == "balance"), sections[0])
    with section.optional():
        indices = table(section.study, "indices")
        basis = "flows" if section.key == "balance" else ""
        formats = {"index": "index.", "value": "number", "meaning": "gloss."}
        glossed = indices.assign(meaning=indices["index"])
        section.detail.append(section.listing("indices", glossed, formats, basis))
    return sections


def alerts_and_notes(study: Selection, say: Language) -> tuple[list[str], list[str]]:
    """The cautions, and all the reader's notes with the cautions among them."""
    cautions, notes = cautions_and_notes(study, say)
    return cautions, [*cautions, *notes]
