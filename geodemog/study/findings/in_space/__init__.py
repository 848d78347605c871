"""Findings in space."""

from typing import Any

FINDERS: tuple[Any, ...] = ()
