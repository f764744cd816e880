"""What earlier runs left in a study's folder that the present settings do not make."""

from pathlib import Path

from windrel.pipeline.tasks import SAVED_MODELS, Contents


def leftovers(contents: Contents) -> list[Path]:
    """They are known by their own marks, so that a user's files are never among them."""
    root, work = contents.folder, set(contents.work)
    wanted = {*contents.files, *work, *(name.rpartition("/")[0] for name in work)}

    def others(*patterns: str) -> list[Path]:
        paths = (path for pattern in patterns for path in root.glob(pattern))
        return [path for path in paths if path.relative_to(root).as_posix() not in wanted]

    found = others("work/*/", "work/*/*/", "report.html", ".*.part", "*/.*.part")
    found += [] if contents.has_models else others(SAVED_MODELS)
    marked = [path for path in others("tables/*.parquet", "figures/*.png") if _is_ours(path)]
    stems = {path.with_suffix("") for path in marked} | {
        (root / name).with_suffix("") for name in contents.files if name.endswith(".png")
    }
    twins = [
        path for path in others("tables/*.csv", "figures/*.pdf") if path.with_suffix("") in stems
    ]
    return found + marked + twins


def _is_ours(path: Path) -> bool:
    if path.suffix == ".png":
        with path.open("rb") as file:
            return b"Software\0windrel" in file.read(200)
    import pyarrow.parquet as pq

    try:
        return b"windrel" in (pq.read_schema(path).metadata or {})
    except (OSError, ValueError):
        return False
