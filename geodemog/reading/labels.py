"""A long run of labels held as codes, so that each distinct one is looked at once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog.vocabulary.text import fold

_PIECE = 1 << 20  # records summed at once, to bound the memory for lists of millions


def _narrowest(count: int) -> type[np.signedinteger]:
    """The smallest type for so many codes. It is pandas's own choice, which spares a copy."""
    if count < 127:
        return np.int8
    return np.int16 if count < 32767 else np.int32


@dataclass(frozen=True, eq=False)
class Labels:
    """`texts` are distinct, all in use, and in the order in which they first stand."""

    codes: NDArray[np.integer]
    texts: tuple[str, ...]

    @classmethod
    def decoded(cls, codes: NDArray[np.integer], text_of: Callable[[int], str]) -> "Labels":
        """From any codes that are not negative, and the text of each."""
        used = pd.unique(codes)
        texts = [text_of(code) for code in used.tolist()]
        position = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        new = np.zeros(int(used.max(initial=0)) + 1, _narrowest(len(position)))
        new[used] = [position[text] for text in texts]
        is_unchanged = codes.dtype == new.dtype and (new[used] == used).all()
        return cls(codes if is_unchanged else new[codes], tuple(position))

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Labels":
        listed = list(texts)
        return cls.decoded(np.arange(len(listed)), listed.__getitem__)

    @classmethod
    def constant(cls, text: str, size: int) -> "Labels":
        return cls(np.zeros(size, np.int8), (text,) if size else ())

    @classmethod
    def stacked(cls, runs: Sequence["Labels"]) -> "Labels":
        if len(runs) == 1:
            return runs[0]
        texts = dict.fromkeys(text for run in runs for text in run.texts)
        position = {text: at for at, text in enumerate(texts)}
        width = _narrowest(len(position))
        codes = [np.array([position[t] for t in run.texts], width)[run.codes] for run in runs]
        return cls(np.concatenate(codes), tuple(texts))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, at: int) -> str:
        return self.texts[int(self.codes[at])]

    @property
    def written(self) -> list[str]:
        """The distinct labels but the blank."""
        return [text for text in self.texts if text]

    def taken(self, positions: NDArray[np.integer] | NDArray[np.bool_]) -> "Labels":
        return Labels.decoded(self.codes[positions], self.texts.__getitem__)

    def renamed(self, new: Mapping[str, str]) -> "Labels":
        if all(new.get(text, text) == text for text in self.texts):
            return self
        return Labels.decoded(self.codes, lambda code: new.get(self.texts[code], self.texts[code]))

    def joined(self, other: "Labels", join: Callable[[str, str], str]) -> "Labels":
        """One label for each pair of labels that stand side by side."""
        size = len(other.texts)
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * size + other.codes)
        return Labels.decoded(
            codes, lambda at: join(self.texts[pairs[at] // size], other.texts[pairs[at] % size])
        )

    def where(self, is_wanted: Callable[[str], object]) -> NDArray[np.bool_]:
        return np.array([bool(is_wanted(text)) for text in self.texts], bool).take(self.codes)

    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes, minlength=len(self.texts))

    def sums(
        self, numbers: NDArray[np.float64], counted: NDArray[np.bool_] | None = None
    ) -> NDArray[np.float64]:
        """The sum of the known numbers under each label."""
        totals = np.zeros(len(self.texts))
        for start in range(0, len(self), _PIECE):
            piece = slice(start, start + _PIECE)
            known = np.where(np.isfinite(numbers[piece]), numbers[piece], 0)
            weights = known if counted is None else known * counted[piece]
            totals += np.bincount(self.codes[piece], weights, len(totals))
        return totals

    def categorical(self) -> pd.Categorical:
        categories = pd.Index(self.texts, dtype=object)
        return pd.Categorical.from_codes(self.codes, categories, validate=False)

    @classmethod
    def of_series(cls, series: pd.Series) -> "Labels":
        """From a categorical column of records."""
        texts = series.cat.categories.tolist()
        return cls.decoded(series.cat.codes.to_numpy(), texts.__getitem__)


def combined(runs: Sequence[Labels], size: int) -> NDArray[np.integer]:
    """One number for each record, equal where all of its labels are."""
    room = 1
    small = np.prod([float(len(run.texts)) for run in runs]) < 2**31
    keys: NDArray[np.integer] = np.zeros(size, np.int32 if small else np.int64)
    for run in runs:
        # Renumber the keys before they overflow.
        if room * len(run.texts) > 2**62:
            keys = pd.factorize(keys)[0].astype(np.int64)
            room = size
        keys *= len(run.texts)
        keys += run.codes
        room *= len(run.texts)
    return keys


def count_repeats(runs: Sequence[Labels], size: int) -> int:
    """How many records have the same labels as an earlier one."""
    keys = combined(runs, size)
    room = int(keys.max(initial=0)) + 1
    # A table of flags is quicker than hashing, unless the keys are spread thinly.
    if room > 4 * size:
        return size - len(pd.unique(keys))
    seen = np.zeros(room, bool)
    seen[keys] = True
    return size - int(np.count_nonzero(seen))


def is_among(labels: Labels, wanted: Sequence[str]) -> NDArray[np.bool_]:
    """Which of the labels are wanted, whatever their case and accents."""
    keys = {fold(label) or label for label in wanted}
    return labels.where(lambda text: (fold(text) or text) in keys)
