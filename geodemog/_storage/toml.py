"""Values as TOML writes them."""

import re
from collections.abc import Mapping
from typing import Any


def toml_text(text: str) -> str:
    def escaped(char: str) -> str:
        if char < " " or char == "\x7f":
            return f"\\u{ord(char):04x}"
        return f"\\{char}" if char in '\\"' else char

    return f'"{"".join(map(escaped, text))}"'


def toml_key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_]+", key) else toml_text(key)


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{toml_key(str(key))} = {toml_value(inner)}" for key, inner in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return toml_text(value) if isinstance(value, str) else str(value)


def toml_document(table: Mapping[str, Any], path: str = "") -> str:
    """A whole file: plain values first, then each table and list of tables under its heading."""
    lines, below = [], []
    for key, value in table.items():
        name = path + toml_key(str(key))
        if isinstance(value, Mapping) and not path:
            below += [f"\n[{name}]\n{toml_document(value, f'{name}.')}"]
        elif isinstance(value, list) and value and all(isinstance(v, Mapping) for v in value):
            below += [f"\n[[{name}]]\n{toml_document(entry, f'{name}.')}" for entry in value]
        else:
            lines.append(f"{toml_key(str(key))} = {toml_value(value)}\n")
    return "".join([*lines, *below])
