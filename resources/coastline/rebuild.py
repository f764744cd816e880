"""Rebuild land.parquet from the npm package world-atlas 2.0.2, which npm fetches."""

import json
import subprocess
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent


def outlines(topology: dict) -> list[np.ndarray]:
    """The outer ring of each polygon of a TopoJSON file, in degrees, with no jump at 180."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    rings = []
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        parts = [[arcs[at] if at >= 0 else arcs[~at][::-1] for at in part] for part in polygon]
        ring = max((np.vstack(part) for part in parts), key=len)
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
        if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica closes over the pole
            ring = np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90]])
        rings.append(ring)
    return rings


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["npm", "pack", "--silent", "world-atlas@2.0.2"], cwd=folder, check=True)
        with tarfile.open(next(Path(folder).glob("*.tgz"))) as archive:
            rings = outlines(json.load(archive.extractfile("package/land-50m.json")))
            (HERE / "LICENSE.world-atlas").write_bytes(
                archive.extractfile("package/LICENSE").read()
            )
    lon, lat = np.rint(np.vstack(rings) * 100).astype(np.int32).T
    ring = np.repeat(np.arange(len(rings), dtype=np.int32), [len(each) for each in rings])
    table = pa.table({"ring": ring, "lon_hundredths": lon, "lat_hundredths": lat})
    options = {"use_dictionary": False, "column_encoding": "DELTA_BINARY_PACKED"}
    pq.write_table(table, HERE / "land.parquet", compression="zstd", **options)


if __name__ == "__main__":
    main()
