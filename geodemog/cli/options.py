"""Turn the shared flags into a command's options, and their values into the API's arguments."""

import functools
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.cli.flags import Flag
from geodemog.cli.voice import speak

Handler = Callable[..., None]


class _HeadedOption(click.Option):
    def __init__(self, *arguments: Any, heading: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.heading = heading


class Command(click.Command):
    """Its help lists the options under their headings, as some commands have seventy."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Several tables given with no flags get the advice that one gets."""
        try:
            return super().parse_args(ctx, args)
        except click.UsageError:
            study = ctx.params.get("study")
            if isinstance(study, Path) and "flows" in ctx.params:
                from geodemog.joining.settings import is_named_as_table, table_for_study

                if is_named_as_table(study):
                    lang = ctx.params.get("lang")
                    speak(lang if isinstance(lang, str) else None)
                    raise InputError(table_for_study(study)) from None
            raise

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        lines = defaultdict(list)
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (line := option.get_help_record(ctx)):
                lines[getattr(option, "heading", "Options")].append(line)
        for heading in sorted(lines, key=lambda heading: heading != "Options"):
            with formatter.section(heading):
                formatter.write_dl(lines[heading])


def _add_option(handler: Handler, name: str, flag: Flag) -> None:
    spelling = flag.spelling or f"--{name.replace('_', '-')}"
    click.option(
        spelling,
        name,
        cls=_HeadedOption,
        heading=flag.heading,
        type=None if flag.kind is bool else flag.kind,  # click 8.2.0 never sets a typed switch
        is_flag=flag.kind is bool,
        multiple=flag.is_repeatable,
        metavar=flag.metavar,
        help=flag.text,
    )(handler)


def with_flags(**groups: dict[str, Flag]) -> Callable[[Handler], Handler]:
    """Give a command groups of flags. For each group it receives those that were set."""

    def decorate(handler: Handler) -> Handler:
        @functools.wraps(handler)
        def wrapper(**arguments: Any) -> None:
            speak(arguments.get("lang"), arguments.get("digits"))
            for group, flags in groups.items():
                values = {name: arguments.pop(name) for name in flags}
                arguments[group] = {
                    name: _parsed(name, value) for name, value in values.items() if _is_set(value)
                }
            handler(**arguments)

        every = [named for flags in groups.values() for named in flags.items()]
        for name, flag in reversed(every):  # as decorators go, from the last to the first
            _add_option(wrapper, name, flag)
        return wrapper

    return decorate


def _is_set(value: object) -> bool:
    return value is not None and value is not False and value != ()  # 0 is a value


def _overrides(texts: list[str]) -> dict[str, str | list[str]]:
    """A key that is given several times takes the list of its values."""
    values: dict[str, list[str]] = {}
    for text in texts:
        key, sign, value = text.partition("=")
        if not sign:
            raise InputError(said("write_as", text=text, example="--set population.scale=1000"))
        values.setdefault(key.strip(), []).append(value)
    return {key: some if len(some) > 1 else some[0] for key, some in values.items()}


def _parsed(name: str, value: Any) -> Any:
    """A flag's value as the API takes it."""
    value = list(value) if isinstance(value, tuple) else value
    if name == "overrides":
        return _overrides(value)
    if name == "names":
        # A label may itself hold "=", so the last one divides it from its region.
        return _assignments(value, str.rpartition, '--name "Kalyubla=EG-KB"')
    if name == "merge":
        units = _assignments(value, str.partition, '--merge "Tehran=Tehran+Alborz"')
        return {unit: [part.strip() for part in parts.split("+")] for unit, parts in units.items()}
    return value


def _assignments(
    texts: list[str], split: Callable[[str, str], tuple[str, str, str]], example: str
) -> dict[str, str]:
    """Read texts such as "left=right". If one is not, the error shows the `example`."""
    pairs = [split(text, "=") for text in texts]
    if not all(sign and right for _, sign, right in pairs):
        raise InputError(said("write_as", text=", ".join(texts), example=example))
    return {left.strip(): right.strip() for left, _, right in pairs}
