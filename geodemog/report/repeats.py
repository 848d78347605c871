"""Hold once the coasts, rivers and neighbours that a page's maps would each repeat."""

import re
from collections import Counter

# Only maps write paths as steps. A short one costs less than a reference to it.
_MAP_PATH = re.compile(r'<path d="(M-?\d+ -?\d+l[^"]{80,})"([^<>]*)/>')


def with_repeats_shared(page: str) -> str:
    """The page, with each repeated path in its first <defs>, and used from there."""
    counts = Counter(path for path, _ in _MAP_PATH.findall(page))
    ids = {path: f"c{at}" for at, path in enumerate(counts) if counts[path] > 1}
    page = _MAP_PATH.sub(
        lambda found: f'<use href="#{ids[found[1]]}"{found[2]}/>' if found[1] in ids else found[0],
        page,
    )
    held = "".join(f'<path id="{name}" d="{path}"/>' for path, name in ids.items())
    return page.replace("</defs>", f"{held}</defs>", 1)
