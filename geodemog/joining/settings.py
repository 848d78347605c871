"""What the user asked for: a study.toml, with flags or arguments laid over it."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from geodemog._feedback.errors import InputError, listed, raise_faults
from geodemog._feedback.said import as_said, said
from geodemog._labels.ages import parse_age
from geodemog.joining.colours import colours_in, stops_of
from geodemog.joining.input_files import input_files
from geodemog.joining.rules import EVENTS, FLOW_RULES, NUMBER, RULES, TABLE_RULES, TABLES, faults_in
from geodemog.reading.cells import MARK_MEANINGS, parse_number
from geodemog.reading.layout import Layout, as_confidence, as_tuple
from geodemog.reading.load.archives import read_bytes
from geodemog.reading.questions import shell_text
from geodemog.reading.source import Source

FORMAT = 1
_OLDEST_PUPIL = 50
_ARGUMENTS = said("the_arguments")
# Not .txt, which an editor may add to the name of a study.toml.
_TABLE_ENDINGS = (
    *(".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".px", ".json", ".parquet", ".html"),
)


@dataclass(frozen=True)
class Settings:
    """What the user asked for. `inputs` has the options of each input, its file under "file"."""

    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    period: str | None = None
    sex: str | None = None
    drop_unmatched: bool = False
    names: dict[str, str] = field(default_factory=dict)
    merge: dict[str, list[str]] = field(default_factory=dict)
    group_by: str | None = None
    estimate_flows: bool | str = False  # a method, or True for the default
    scenarios: list[dict[str, Any]] = field(default_factory=list)
    schedules: list[dict[str, Any]] = field(default_factory=list)
    school_ages: tuple[str, ...] = ()  # labels such as "6-11"
    report: dict[str, Any] = field(default_factory=dict)
    files: tuple[Path, ...] = ()  # never to be written over, even those that a flag overrides

    def option(self, role: str, name: str) -> Any:
        return self.inputs.get(role, {}).get(name)

    def source(self, role: str) -> Source:
        """One input's options, in the form that the reader takes."""
        options = self.inputs[role]
        known = {name: options[name] for name in Source.__dataclass_fields__ if name in options}
        if "period" in known:
            known["period"] = str(known["period"])
        for key in known.keys() & {"sheet", "add"}:
            known[key] = as_tuple(known[key])
        for key in known.keys() & {"columns", "select"}:
            known[key] = {name: as_tuple(texts) for name, texts in known[key].items()}
        try:
            known["marks"] = _marks(known.get("marks", {}))
            known["confidence"] = as_confidence(known.get("confidence"))
            known["layout"] = tuple(map(Layout.from_stored, known.get("layout", ())))
        except ValueError as error:
            raise InputError(said("in_the_study", error=error, table=f"[{role}]")) from None
        return Source(role=role, is_only_table=len(set(self.inputs) & set(TABLES)) == 1, **known)


def _marks(given: Mapping[str, Any]) -> dict[str, str]:
    """Each mark's meaning, from `N = "suppressed"` or from `suppressed = ["N", "-1"]`."""
    marks = {}
    for key, value in given.items():
        if isinstance(value, str) and value in MARK_MEANINGS:
            marks[str(key)] = value
        elif key in MARK_MEANINGS:
            marks |= dict.fromkeys(as_tuple(value), key)
        else:
            raise ValueError(
                said(
                    "no_meaning",
                    key=f"marks.{key}",
                    meanings="'zero', 'missing'",
                    last="'suppressed'",
                    given=repr(value),
                )
            )
    return marks


def make_settings(study: Path | None, given: Mapping[str, Any]) -> Settings:
    """Lay the arguments that are not None over a study.toml."""
    stored = _read(study) if study else {}
    given = _with_tables({key: value for key, value in given.items() if value is not None}, Path())
    if isinstance(given.get("school_ages"), tuple):  # the rules know only lists
        given["school_ages"] = list(given["school_ages"])
    # These arguments are no keys of a study.toml, so they are set apart before the rules apply.
    event_years, overrides = given.pop("event_years", None), given.pop("overrides", {})
    for_every_file = {
        key: given.pop(key) for key in ("sheet", "encoding", "decimal") if key in given
    }
    raise_faults(faults_in(given, RULES, _ARGUMENTS, ""))
    raise_faults(faults_in(for_every_file, TABLE_RULES, _ARGUMENTS, ""))
    merged = {**stored, **given}
    for key in ("names", "merge", "report"):
        merged[key] = {**stored.get(key, {}), **given.get(key, {})}
    _check_colours(merged["report"], str(study or _ARGUMENTS))
    # A file given by flag takes none of the options that described the file it replaces.
    inputs = {role: dict(merged[role]) for role in (*TABLES, "boundaries") if role in merged}
    for role in set(inputs) & set(TABLES):
        inputs[role] |= for_every_file
    if event_years is not None:
        for role in set(EVENTS) & set(inputs):
            raise_faults(faults_in(event_years, NUMBER, _ARGUMENTS, "event_years"))
            inputs[role]["years"] = event_years
    # These may stand at the top of a study or under [flows]. An argument wins, then [flows].
    for key in FLOW_RULES:
        if "flows" in inputs and key in merged and (key in given or key not in inputs["flows"]):
            inputs["flows"][key] = merged[key]
    _place_division(inputs, given.get("division"), stored.get("division"))
    for key, value in overrides.items():
        _override(inputs, key, value)
    raise_faults(
        said("names_no_file", place=study or _ARGUMENTS, table=f"[{role}]", line='file = "..."')
        for role, options in inputs.items()
        if "file" not in options and "country" not in options
    )
    return Settings(
        inputs=inputs,
        period=str(merged["period"]) if "period" in merged else None,
        sex=merged.get("sex"),
        drop_unmatched=merged.get("drop_unmatched", False),
        names={str(label): str(code) for label, code in merged["names"].items()},
        merge={str(unit): list(map(str, parts)) for unit, parts in merged["merge"].items()},
        group_by=merged.get("group_by"),
        estimate_flows=_switch_or_method(merged.get("estimate_flows", False)),
        scenarios=list(merged.get("scenarios", [])),
        schedules=list(merged.get("schedules", [])),
        school_ages=_school_ages(merged.get("school_ages", ()), str(study or _ARGUMENTS)),
        report=merged["report"],
        files=input_files(study, stored, given),
    )


def _switch_or_method(given: object) -> bool | str:
    """`estimate_flows` as True, False or the name of a method, which is checked later."""
    words = {"auto": True, "true": True, "none": False, "false": False}
    # An empty text must be refused as a method, and not pass for False.
    return words.get(str(given).lower(), str(given) or "''")


def _school_ages(given: str | list[str], place: str) -> tuple[str, ...]:
    groups = {text: parse_age(text) for text in as_tuple(given)}
    raise_faults(
        said("planning_school_ages", place=place, key="school_ages", given=text, example='"6-11"')
        for text, group in groups.items()
        if group is None or group.stop > _OLDEST_PUPIL
    )
    return tuple(dict.fromkeys(group.label for group in groups.values() if group))


def _check_colours(report: Mapping[str, Any], place: str) -> None:
    for key, read in (("colours", colours_in), ("palette", stops_of)):
        try:
            colours = read(report[key]) if key in report else ()
            if key == "colours" and len(colours) > 2:
                raise InputError(said("too_many_colours", other="report.palette"))
        except InputError as error:
            raise InputError(
                said("in_the_key", place=place, key=f"report.{key}", error=as_said(error))
            ) from None


def _place_division(inputs: dict[str, dict[str, Any]], given: Any, stored: Any) -> None:
    """`division` may stand at the top of a study or under [boundaries]. An argument wins."""
    boundaries = inputs.get("boundaries", {})
    choices = (given, boundaries.get("division"), stored)
    division = next((choice for choice in choices if choice is not None), None)
    if division is not None and "country" not in boundaries:
        raise InputError(said("division_without_country", division=str(division)))
    if division is not None:
        boundaries["division"] = division


def _override(inputs: dict[str, dict[str, Any]], key: str, value: Any) -> None:
    """Set a key such as "flows.scale" or "population.select.Type of area" for one input."""
    role, _, rest = key.partition(".")
    name, has_entry, entry = rest.partition(".")
    if role not in inputs or name in ("file", "country", ""):
        raise InputError(
            said(
                "no_setting",
                key=key,
                example=next(iter(inputs), "flows") + ".scale",
                inputs=listed(inputs) or said("none"),
            )
        )
    rule = RULES[role].get(name)
    if rule is NUMBER and isinstance(value, str):
        value = parse_number(value) or value
    if name == "dates" and isinstance(value, str):
        value = [text.strip() for text in value.split(",")]
    if rule is bool and value in ("true", "false"):
        value = value == "true"
    if isinstance(rule, dict) and has_entry:
        value = {**inputs[role].get(name, {}), entry: value}
    raise_faults(faults_in({name: value}, RULES[role], _ARGUMENTS, role))
    inputs[role][name] = value


def _read(path: Path) -> dict[str, Any]:
    content = read_bytes(path)
    try:
        written = parsed_study(content, str(path))
    except InputError:
        if is_named_as_table(path):  # asked only now, since a sound study may have any name
            raise InputError(table_for_study(path)) from None
        raise
    stored = _with_tables(written, path.parent)
    raise_faults(faults_in(stored, RULES, str(path), ""))
    return stored


def is_named_as_table(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(_TABLE_ENDINGS)


def table_for_study(path: Path) -> str:
    """The fault of a table that was given in place of a study.toml."""
    file = shell_text(str(path))
    return said(
        "table_for_study",
        file=path,
        study="study.toml",
        flows=f"--flows {file}",
        population=f"--population {file}",
    )


def parsed_study(content: bytes, path: str) -> dict[str, Any]:
    """A study.toml as it is written. `path` is only for messages."""
    try:
        is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        stored = tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except UnicodeError as error:
        raise InputError(said("study_not_utf8", file=path, study="study.toml")) from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            said(
                "study_not_toml", file=path, error=error, flows="--flows", population="--population"
            )
        ) from error
    version = stored.get("format", FORMAT)
    if isinstance(version, int) and version != FORMAT:
        raise InputError(said("study_too_new", file=path, version=version, known=FORMAT))
    return stored


def as_texts(dates: Any) -> Any:
    """Turn TOML's own dates into a list of texts, which is what the rules know."""
    if isinstance(dates, date):
        return [str(dates)]
    if isinstance(dates, list | tuple):
        return list(map(str, dates))
    return dates


def _with_tables(settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Turn `flows = "x.csv"` into its long form, and find files from the study's folder."""
    settings = dict(settings)
    for role in (*TABLES, "boundaries"):
        if role not in settings:
            continue
        value = settings[role]
        options = dict(value) if isinstance(value, Mapping) else {"file": value}
        if "dates" in options:
            options["dates"] = as_texts(options["dates"])
        file = options.get("file")
        if isinstance(file, str) and role == "boundaries" and _is_country(file, folder):
            options["country"] = options.pop("file")
        elif isinstance(file, str) or hasattr(file, "__fspath__"):
            options["file"] = folder / Path(options["file"]).expanduser()
        elif isinstance(file, pd.Series):
            options["file"] = file.rename(role if file.name is None else file.name).to_frame()
        elif "file" in options and not isinstance(file, pd.DataFrame):
            raise InputError(said("no_file_name", role=role, given=repr(file)))
        settings[role] = options
    report = settings.get("report")
    if isinstance(report, Mapping) and isinstance(report.get("logo"), str):
        settings["report"] = {**report, "logo": folder / report["logo"]}
    return settings


def names_a_country(text: str) -> bool:
    """Whether `boundaries` looks like a country rather than a file."""
    ending = Path(text).suffix[1:]
    return not (ending.isalnum() and len(ending) > 1) and "/" not in text and "\0" not in text


def _is_country(text: str, folder: Path) -> bool:
    # Cut short, since asking about too long a file name is itself an error.
    return names_a_country(text) and not (folder / text[:200]).is_file()
