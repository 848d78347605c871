"""The language in which the running command gives its errors, notes and warnings."""

from contextvars import ContextVar
from dataclasses import dataclass

from geodemog._feedback.said import said


@dataclass(frozen=True)
class Voice:
    lang: str = "en"
    digits: str | None = None

    def tell(self, text: object) -> str:
        if self.lang == "en":  # needs no import, for which there may be no memory left
            return str(text)
        from geodemog.language import in_language

        return in_language(text, self.lang, western_digits=self.digits == "western")

    def headed(self, heading: str, text: object) -> str:
        """A line that begins with "error:", "note:" or "warning:"."""
        return f"{self.tell(said(f'heading_{heading}'))} {self.tell(text)}"


_chosen: ContextVar[Voice] = ContextVar("voice")


def voice() -> Voice:
    return _chosen.get(Voice())


def speak(lang: str | None = None, digits: str | None = None) -> None:
    """Choose the language by the command's flags. Without one, it is English."""
    if lang:
        from geodemog.language import Language

        Language(lang)  # refuses one that we do not have
    _chosen.set(Voice(lang or "en", digits))
