"""Every sentence and number that a reader sees, in the reader's language. Private."""

from geodemog.language.catalogue import LANGUAGES, Language, Note

__all__ = ["LANGUAGES", "Language", "Note"]
