"""Safe file names, and writes that are whole or absent."""

import hashlib
import json
import re
import unicodedata
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block ends well."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def digest(*values: object) -> str:
    """A hash of JSON-like values that is the same in every process."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def seed_for(seed: int, site: str, *purpose: str) -> int:
    """From the study's seed and the site's name, so that batches and cores do not matter."""
    return int(digest(seed, site, purpose)[:15], 16)


def content_hash(paths: Iterable[Path]) -> str:
    """The SHA-256 of these files' bytes, one file after the other."""
    content = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while part := file.read(2**20):
                content.update(part)
    return content.hexdigest()


def plain_name(text: str) -> str:
    """The letters and digits of `text`, fit for a file name on any system."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_]+", "-", letters).strip("-")[:60].strip("-")


def study_name(site: str) -> str:
    """The name of a study that has no file of its own, from that of its first site."""
    return plain_name(site) or f"site-{digest(site)[:6]}"


def slug(name: str) -> str:
    """A file name for a site. The hash keeps apart names that differ only in dropped signs."""
    return f"{plain_name(name).lower() or 'site'}-{digest(name)[:6]}"


def model_file(site: str, model: str) -> str:
    return f"{slug(site)}.{model}.json"


def published_model(site: str, model: str) -> str:
    """Where a fitted model lies within its study's folder."""
    return f"models/{slug(site)}/{model_file(site, model)}"


def bundled(*parts: str) -> Path:
    """A file of the workflow: inside the package when installed, else in the repository."""
    root = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
    return root.joinpath(*parts)
