"""Read the arrays of a Zarr store (format 2, consolidated) through windrel's own client.

The type, the codecs, the chunks and the fill value all come from the store's metadata.
"""

import json
import math
from collections.abc import Sequence
from typing import Any

import numcodecs
import numpy as np
import requests
from numcodecs.compat import ensure_contiguous_ndarray

from windrel.core.arrays import Array
from windrel.sources.checks import BadData
from windrel.sources.http import Client, Garbled, Rejected

# This is ten times the known size of a chunk, and bounds the memory.
_MOST_VALUES_IN_A_CHUNK = 20_000_000


def read_metadata(client: Client, address: str) -> dict[str, Any]:
    def parse(reply: requests.Response) -> dict[str, Any]:
        try:
            return dict(json.loads(reply.content)["metadata"])
        except (KeyError, TypeError, ValueError):
            raise Garbled("metadata that are cut short") from None

    return client.get(f"{address}/.zmetadata", parse)


class StoredArray:
    """One variable of the store. Its values come as floats, with NaN for the fill value."""

    def __init__(self, client: Client, address: str, metadata: dict[str, Any], name: str) -> None:
        self._client = client
        self._address = f"{address}/{name}"
        try:
            layout = metadata[f"{name}/.zarray"]
            self.attributes: dict[str, Any] = metadata[f"{name}/.zattrs"]
            self.axes = tuple(self.attributes["_ARRAY_DIMENSIONS"])
            self.shape = tuple(map(int, layout["shape"]))
            self.chunks = tuple(map(int, layout["chunks"]))
            self._type = np.dtype(layout["dtype"])
            self._order = layout["order"]
            self._separator = layout.get("dimension_separator") or "."
            self._codecs = _codecs([*(layout["filters"] or []), layout["compressor"]])
            # A fill value of 0 is Zarr's default, and would hide the equator and a calm.
            fills = [self.attributes.get(key) for key in ("_FillValue", "missing_value")]
            self._fills = [float(fill) for fill in [layout["fill_value"], *fills] if fill]
            self._scale = float(self.attributes.get("scale_factor", 1))
            self._offset = float(self.attributes.get("add_offset", 0))
        except (KeyError, TypeError, ValueError) as error:
            raise BadData(f"the metadata do not describe {name} as expected ({error})") from None
        if self._type.kind not in "fiu" or not 0 < math.prod(self.chunks) < _MOST_VALUES_IN_A_CHUNK:
            raise BadData(f"{name} has the type {self._type} and chunks of {self.chunks}")

    def chunk(self, index: Sequence[int]) -> Array | None:
        """One chunk's values, or None if it was never written."""
        key = self._separator.join(map(str, index))
        try:
            return self._client.get(f"{self._address}/{key}", self._decoded)
        except Rejected as error:
            if error.status == 404:
                return None
            raise

    def whole_axis(self) -> Array:
        """All values of an array with one axis."""
        parts = []
        for number in range(math.ceil(self.shape[0] / self.chunks[0])):
            part = self.chunk([number])
            if part is None:
                raise BadData(f"a part of the axis {self.axes[0]} is missing")
            parts.append(part)
        return np.concatenate(parts)[: self.shape[0]]

    def _decoded(self, reply: requests.Response) -> Array:
        data: Any = reply.content
        try:
            for codec in reversed(self._codecs):
                # Blosc trusts the length in its header, and would read past the end of the data.
                if codec.codec_id == "blosc" and int.from_bytes(data[12:16], "little") != len(data):
                    raise ValueError
                data = codec.decode(data)
            stored = ensure_contiguous_ndarray(data).view(self._type)
            stored = stored.reshape(self.chunks, order=self._order)
        except Exception:  # Each codec has its own kind of error.
            raise Garbled("a damaged chunk") from None
        values: Array = stored.astype(float) * self._scale + self._offset
        for fill in self._fills:
            values[stored == fill] = np.nan
        return values


def _codecs(descriptions: list[dict[str, Any] | None]) -> list[Any]:
    """The codecs, in the order in which they were applied."""
    codecs = [numcodecs.get_codec(description) for description in descriptions if description]
    if any(codec.codec_id == "pickle" for codec in codecs):
        raise ValueError("the codec pickle could run any code")
    return codecs
