"""The fitted models, from the batches' archives to a file each in the study's `models` folder."""

import json
import zipfile
from pathlib import Path

from windrel.core.storage import write_text

# A rule must write every output that it names, and whether a site can be fitted is not known ahead.
_NOT_FITTED = json.dumps({"not_fitted": "The site could not be fitted; the study's notes say why."})


def publish_models(archives: list[str], outputs: list[str]) -> None:
    waiting = {Path(output).name: output for output in outputs}
    for path in archives:
        with zipfile.ZipFile(path) as archive:
            for name in waiting.keys() & set(archive.namelist()):
                write_text(waiting.pop(name), archive.read(name).decode())
    for output in waiting.values():
        write_text(output, _NOT_FITTED)
