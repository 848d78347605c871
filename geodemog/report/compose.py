"""Put a report together: its title, findings, sections and notes."""

from contextlib import suppress

from babel import Locale

from geodemog._errors import InputError, UnavailableError
from geodemog._progress import tracked
from geodemog._said import flag_aside, listed, said
from geodemog.figures import captions
from geodemog.geo import atlas
from geodemog.language import Language, Note
from geodemog.report.content import Listing, Picture, Report, Section
from geodemog.report.logo import Logo
from geodemog.report.profile import region_sections
from geodemog.report.sections import SECTIONS
from geodemog.study.selection import Selection
from geodemog.study.tables import table

# Migration leads the findings, though the report opens with where people live.
_FINDINGS_ORDER = ("balance", "flows", "distance", "age", "indirect", "people", "growth")
_MOST_FINDINGS = 6
# A brief has room for a few sections: the first of these that the study gives.
_FOR_A_BRIEF, _MOST_IN_A_BRIEF = ("balance", "indirect", "flows", "people", "outlook", "pyramid"), 4
_MAIN_TABLES = ("balance", "indirect", "growth", "people")


def is_every_region(study: Selection, region: str | None) -> bool:
    """Whether a map book is asked for. A region's code wins, so that none is out of reach."""
    return str(region).strip().lower() == "all" and region not in study.regions.index


def compose(
    study: Selection, say: Language, region: str | None = None, *, brief: bool = False
) -> Report:
    settings = study.inputs.settings.report
    paragraphs = settings.get("paragraphs", [])
    named = [*settings.get("sections", []), *(p["section"] for p in paragraphs if "section" in p)]
    if unknown := [key for key in named if key not in SECTIONS]:
        raise InputError(
            said(
                "no_section",
                section=unknown[0],
                sections=listed(SECTIONS, len(SECTIONS)),
                table="[report]",
            )
        )
    code = study.inputs.find_region(region) if region else None
    sections = region_sections(study, say, code) if code else _sections(study, say)
    by_key = {section.key: section for section in sections}
    order = dict.fromkeys([*(key for key in _FINDINGS_ORDER if key in by_key), *by_key])
    findings = [finding for key in order for finding in by_key[key].findings]
    sections = [section for section in sections if section.lead]
    if not sections:
        raise UnavailableError(
            said("no_figures", region=region)
            if code
            else said(
                "report_needs", flows=flag_aside("--flows"), population=flag_aside("--population")
            )
        )
    if not code:
        sections = (
            _shortened(sections, named, findings[:_MOST_FINDINGS])
            if brief
            else _with_indices(sections)
        )
        for section in sections:
            section.lead += [
                say.own_text(p["text"]) for p in paragraphs if p.get("section") == section.key
            ]
    title, when = title_of(study, say), captions.overall_when(study, say)
    return Report(
        study,
        say,
        say.region(code) if code else title,
        say.joined([title, when]) if code else when,
        findings[:_MOST_FINDINGS],
        sections,
        *alerts_and_notes(study, say),
        sources=sources_of(study, say),
        methods=[say(key) for s in sections if say.has(key := f"method.{s.wording or s.key}")],
        introduction=[say.own_text(p["text"]) for p in paragraphs if "section" not in p],
        organisation=say.own_text(settings.get("organisation", "")),
        logo=Logo.read(settings["logo"]) if "logo" in settings else None,
        region=code,
    )


def _sections(study: Selection, say: Language) -> list[Section]:
    asked, sections = study.inputs.settings.report.get("sections"), []
    for key in tracked("Analysing", dict.fromkeys(asked or SECTIONS)):
        section = Section(key, study, say)
        with section.optional():
            SECTIONS[key](section)
        if section.lead:
            sections.append(section)
        elif asked:
            study.inputs.note("no_section", section=f"section.{key}", warning=True)
    return sections


def _shortened(sections: list[Section], named: list[str], told: list[str]) -> list[Section]:
    """The sections named in study.toml or the main ones, each with one figure; then a table."""
    by_key = {section.key: section for section in sections}
    if not sections[0].study.inputs.settings.report.get("sections"):
        keys = [key for key in dict.fromkeys([*_FOR_A_BRIEF, *by_key]) if key in by_key]
        sections = [
            by_key[key] for at, key in enumerate(keys) if at < _MOST_IN_A_BRIEF or key in named
        ]
    for section in sections:
        pictures = [at for at, block in enumerate(section.lead) if isinstance(block, Picture)]
        blocks = [block for at, block in enumerate(section.lead) if at not in pictures[1:]]
        for finding in told:  # on a page or two, a sentence said twice would show
            blocks = [b.replace(finding, "").strip() if isinstance(b, str) else b for b in blocks]
        section.lead = list(filter(None, blocks))
    tabled = [section for key in _MAIN_TABLES for section in sections if section.key == key]
    tables = [block for section in tabled for block in section.detail if isinstance(block, Listing)]
    annex = Section("annex", sections[0].study, sections[0].say, lead=[*tables[:1]])
    return [section for section in (*sections, annex) if section.lead or section.key in named]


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
        section.detail.append(
            section.listing("indices", indices, {"index": "index.", "value": "number"}, basis)
        )
    return sections


def alerts_and_notes(study: Selection, say: Language) -> tuple[list[str], list[str]]:
    """The notes that must be seen at the top, and all of them."""
    notes = study_notes(study)
    alerts = [say.note(note) for note in notes if note.warning or note.key == "note.projected"]
    own = [say.own_text(text) for text in study.inputs.settings.report.get("notes", [])]
    return alerts, [*own, *(say.note(note) for note in notes)]


def study_notes(study: Selection) -> list[Note]:
    """The inputs' notes, and those that depend on the period and sex."""
    notes = []
    with suppress(UnavailableError):
        absent = [code for code in study.regions.index if code not in study.matrix.index]
        _, key, values = study.rate_base
        study.note_far_base()
        notes += [] if study.far_base_year else [Note(key, values)]
        if absent:
            notes.append(Note("note.no_flows", {"regions": absent}))
    with suppress(UnavailableError):
        if absent := list(study.population.index[study.population.isna()]):
            notes.append(Note("note.no_population", {"regions": absent}))
    return [*notes, *sorted(study.inputs.notes, key=lambda note: note.key == "note.defect")]
