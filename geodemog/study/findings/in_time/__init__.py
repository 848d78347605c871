"""Findings in time."""

from typing import Any

FINDERS: tuple[Any, ...] = ()
