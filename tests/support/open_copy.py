"""NASA POWER's copy of MERRA-2, as a real Zarr store with the true grid, axes and chunks.

The whole store would take terabytes, so zarr writes each chunk when it is first asked for.
"""

import threading
import warnings
from collections import Counter

import numcodecs
import numpy as np
import pandas as pd
import zarr

PATH = "/merra2/temporal/power_merra2_hourly_temporal_utc.zarr/"
TIMES = pd.date_range("1980-12-31", "2029-12-31 23:00", freq="h")
CHUNKS = (70_128, 5, 5)
SCALED = {"filters": [numcodecs.FixedScaleOffset(0, 100, "<f4", "<i2")], "fill_value": None}
PACKED = {"dtype": "<i2", "fill_value": -32_767, "attributes": {"scale_factor": 0.01}}
BLOSC = numcodecs.Blosc("lz4", 5, numcodecs.Blosc.SHUFFLE)


class MockCopy:
    """Change `wind`, `axes`, `time_units`, `cells` or `unwritten` before the first request."""

    def __init__(self, folder, nasa):
        self.folder, self.nasa, self.lock, self.group = folder, nasa, threading.Lock(), None
        self.wind = {}  # settings of U50M and V50M, for zarr
        self.axes = {
            "time": np.arange(len(TIMES)),
            "lat": np.arange(361) * 0.5 - 90,
            "lon": np.arange(576) * 0.625 - 180,
        }
        self.time_units = "hours since 1980-12-31 00:00:00"
        self.cells = None  # if given, the other cells are left empty, which is quicker
        self.unwritten = set()  # such as "4.57.58"
        self.last_day = None

    def chunks_asked(self):
        keys = (request["path"].removeprefix(PATH) for request in self.nasa.asked("zarr"))
        return Counter(key for key in keys if key[1:4] == "50M")

    def read(self, path):
        """The file's content, or None."""
        key = path.removeprefix(PATH)
        with self.lock, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the scale filter casts NaN, as it would for NASA
            if self.group is None:
                self._write_metadata()
            name, _, index = key.partition("/")
            if name[1:] == "50M" and not (self.folder / key).exists():
                self._write_chunk(index)
        return (self.folder / key).read_bytes() if (self.folder / key).is_file() else None

    def _write_metadata(self):
        self.group = zarr.open_group(self.folder, mode="w", zarr_format=2)
        for name, values in self.axes.items():
            units = {"units": self.time_units} if name == "time" else {}
            attributes = {"_ARRAY_DIMENSIONS": [name]} | units
            self.group.create_array(
                name,
                data=values,
                chunks=CHUNKS[:1],
                compressors=BLOSC,
                fill_value=None,
                attributes=attributes,
            )
        shape = tuple(map(len, self.axes.values()))
        usual = {"dtype": "<f4", "chunks": CHUNKS, "compressors": BLOSC, "fill_value": np.nan}
        attributes = {"_ARRAY_DIMENSIONS": list(self.axes), "units": "m/s"}
        attributes = {"attributes": attributes | self.wind.get("attributes", {})}
        for name in ("U50M", "V50M"):
            self.group.create_array(name, shape=shape, **(usual | self.wind | attributes))
        zarr.consolidate_metadata(self.folder, zarr_format=2)

    def _write_chunk(self, index):
        if index in self.unwritten:
            return
        stored = self.group["U50M"]
        box = tuple(
            slice(int(number) * size, min((int(number) + 1) * size, length))
            for number, size, length in zip(
                index.split("."), stored.chunks, stored.shape, strict=True
            )
        )
        times = TIMES[box[0]] + pd.Timedelta(minutes=30)
        wind = np.full((2, *(part.stop - part.start for part in box)), np.nan, np.float32)
        for row, column in np.ndindex(wind.shape[2:]):
            place = (box[1].start + row, box[2].start + column)
            if self.cells is None or place in self.cells:
                lat, lon = place[0] * 0.5 - 90, place[1] * 0.625 - 180
                wind[:, :, row, column] = self.nasa.wind(lat, lon, times)
        if self.last_day:
            wind[:, times.normalize() > pd.Timestamp(self.last_day)] = np.nan
        if "scale_factor" in stored.attrs:
            packed = np.round(wind / stored.attrs["scale_factor"])
            wind = np.nan_to_num(packed, nan=stored.fill_value)
        self.group["U50M"][box], self.group["V50M"][box] = wind
