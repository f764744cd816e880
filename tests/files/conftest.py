"""Every refusal in these tests has its hint followed, as a user would follow it."""

import re
import shlex

import pytest

from windrel.core.errors import InputError, collected_warnings
from windrel.sources.files import reader
from windrel.sources.files.options import ReadOptions


def hinted(message):
    found = re.search(r"` \((--[a-z-]+ .*)\)\.$", message.partition(" Or run them all")[0])
    words = shlex.split(found[1]) if found else []
    return {
        flag[2:].replace("-", "_"): value
        for flag, value in zip(words[::2], words[1::2], strict=True)
    }


@pytest.fixture(autouse=True)
def hints_are_promises(monkeypatch):
    real = reader.read_files

    def checked(files, options, *more, **keys):
        try:
            return real(files, options, *more, **keys)
        except InputError as refusal:
            message = str(refusal)
            for _ in range(5):
                if not (answer := hinted(message)):
                    break
                options = ReadOptions(**options.model_dump() | answer)
                try:
                    with collected_warnings():
                        real(files, options, *more, **keys)
                    break
                except InputError as further:
                    assert str(further) != message
                    message = str(further)
                    assert hinted(message) or "AM and PM" in message, message
            raise

    monkeypatch.setattr(reader, "read_files", checked)
