"""Every sentence and number that a reader sees, in the reader's language. Private."""

from geodemog._feedback.said import Said
from geodemog.language.catalogue import LANGUAGES, Language, Note
from geodemog.language.telling import in_language

__all__ = ["LANGUAGES", "Language", "Note", "Said", "in_language"]
