"""Doubt as a value: a question with its answers, each of which is a setting."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import as_said, either, flags_only, joined, said
from geodemog._storage.toml import toml_key, toml_value
from geodemog.reading.source import Source

_FLAGS_FOR_EVERY_FILE = ("sheet", "encoding", "decimal")


def shell_text(text: str) -> str:
    """Double quotes work in every shell, Windows too, unless the text holds their specials."""
    if text.replace(".", "").replace("=", "").replace("_", "").isalnum() or text in (".", ","):
        return text
    return shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'


@dataclass(frozen=True)
class Answer:
    """A key of the input's table in study.toml, such as "columns.value", and its value."""

    key: str
    value: str | float | tuple[str, ...]
    outcome: str = ""  # what came of trying it

    def __post_init__(self) -> None:
        object.__setattr__(self, "outcome", as_said(self.outcome))

    def given_to(self, source: Source) -> Source:
        return source.with_setting(self.key, self.value)

    def flags(self, source: Source) -> str:
        """This answer as the command line gives it."""
        if self.key == "rows" and source.role == "flows":
            return f"--rows {self.value}"
        is_single = not isinstance(self.value, tuple)
        if self.key in _FLAGS_FOR_EVERY_FILE and source.is_only_table and is_single:
            return f"--{self.key} {shell_text(str(self.value))}"
        values = self.value if isinstance(self.value, tuple) else (self.value,)
        return " ".join(f"--set {shell_text(f'{source.role}.{self.key}={v}')}" for v in values)

    @property
    def line(self) -> str:
        """As study.toml writes it."""
        keys = ".".join(map(toml_key, self.key.split(".", 1)))
        return f"{keys} = {toml_value(self.value)}"


@dataclass(frozen=True)
class Question:
    source: Source
    text: str  # names the file, the place and the cause
    answers: tuple[Answer, ...] = ()
    # Whether the answer may be taken unasked, if it alone gives the country's known population.
    is_open_to_evidence: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", as_said(self.text))

    def __str__(self) -> str:
        flags = [answer.flags(self.source) for answer in self.answers]
        if not flags:
            return self.text
        is_short = len(" ".join(flags)) < 40
        lines = [said("give", flags=either(flags)) if is_short else said("give_one")]
        width = min(max(map(len, flags)), 50)
        for flag, answer in zip(flags, self.answers, strict=True):
            parts = [f"  {flag:{width}}   ", answer.outcome] if answer.outcome else [f"  {flag}"]
            lines.append(joined(parts, ""))
        table = f"[{self.source.role}]"
        lines.append(
            "  " + said("or_set", line=self.answers[0].line, table=table, study="study.toml")
        )
        return joined([self.text, flags_only(joined(lines, "\n"))])

    def with_answers(self, answers: Sequence[Answer]) -> "Question":
        return replace(self, answers=tuple(answers))


class DoubtError(InputError):
    """The reader cannot tell, and asks."""

    def __init__(self, question: Question) -> None:
        super().__init__(str(question))
        self.question = question

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (str(self),)  # so that it can cross between processes


def doubt(
    source: Source, text: str, answers: Sequence[Answer], *, is_open_to_evidence: bool = False
) -> DoubtError:
    return DoubtError(Question(source, text, tuple(answers), is_open_to_evidence))


class NoTableError(InputError):
    """A block or a sheet holds no table of the kind wanted; another may."""
