"""The key `compare`: which sites are set against which."""

from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import BeforeValidator

from windrel.core.errors import listing


def _as_pairs(given: Any) -> Any:
    """Two names without the outer brackets are one pair, and one name in brackets is that name."""
    if given is None or given == []:
        return None
    if _is_name(given):
        return str(given)
    if isinstance(given, list | tuple):
        if len(given) == 1 and _is_name(given[0]):
            return str(given[0])
        pairs = [given] if all(map(_is_name, given)) else given
        if all(map(_is_pair, pairs)):
            return [[str(name) for name in pair] for pair in pairs]
    raise ValueError("give one site's name, or pairs of names such as [[Late, Early]]")


def _is_name(given: Any) -> bool:
    return isinstance(given, str | int | float)


def _is_pair(given: Any) -> bool:
    return isinstance(given, list | tuple) and len(given) == 2 and all(map(_is_name, given))


Comparisons = Annotated[str | list[list[str]] | None, BeforeValidator(_as_pairs)]


def pairs_of(compare: str | list[list[str]], sites: list[str]) -> list[tuple[str, str]]:
    """Raises ValueError for a name that is none of the `sites`, and for a site against itself."""
    named = [compare] if isinstance(compare, str) else [name for pair in compare for name in pair]
    known = set(sites)
    for name in named:
        if name not in known:
            close = get_close_matches(name, sites, 1)
            hint = f"Did you mean {close[0]!r}? " if close else ""
            raise ValueError(
                f"`compare`: {name!r} is no site. {hint}The sites are {listing(sites)}"
            )
    if isinstance(compare, str):
        pairs = [(site, compare) for site in sites if site != compare]
    else:
        pairs = list(dict.fromkeys((site, other) for site, other in compare))
    if not pairs or any(site == other for site, other in pairs):
        raise ValueError(
            "`compare` needs two different sites. To compare seasons or periods of one record, "
            "list it twice under `sites`, each time with its own `name` and `period`"
        )
    return pairs
