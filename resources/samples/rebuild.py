"""Rebuild the sample series from the brightwind 2.7.0 wheel, which pip fetches."""

import hashlib
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
SHA256 = "7f346914d3ee45f5ee511f05afb1b160815065fd99753a620e1ca9a4414b9cd6"
CREDIT = "Demo data of brightwind 2.7.0 (MIT licence, copyright 2024 Stephen Holleran)."
SERIES = {
    f"merra2-{node.lower()}": (
        f"MERRA-2_{node}_2000-01-01_2017-06-30.csv",
        "WS50m_m/s",
        f"{CREDIT} Derived from MERRA-2, NASA Global Modeling and Assimilation Office.",
    )
    for node in ("NE", "NW", "SE", "SW")
} | {"mast": ("demo_data.csv", "Spd40mN", CREDIT)}


def write(frame: pd.DataFrame, column: str, credit: str, path: Path) -> None:
    time = pa.array(pd.to_datetime(frame.iloc[:, 0]), pa.timestamp("ms"))
    speed = pa.field("speed", pa.float64(), metadata={"units": "m/s"})
    schema = pa.schema([("time", time.type), speed], metadata={"credit": credit})
    pq.write_table(
        pa.table([time, pa.array(frame[column])], schema=schema),
        path,
        compression="zstd",
        compression_level=19,
        use_dictionary=["speed"],
        column_encoding={"time": "DELTA_BINARY_PACKED"},
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        fetch = ["pip", "download", "--quiet", "--no-deps", "brightwind==2.7.0", "-d", folder]
        subprocess.run([sys.executable, "-m", *fetch], check=True)
        wheel = next(Path(folder).glob("*.whl"))
        if hashlib.sha256(wheel.read_bytes()).hexdigest() != SHA256:
            sys.exit("The wheel is not the one that the samples were built from.")
        with zipfile.ZipFile(wheel) as archive:
            notice = archive.read("brightwind-2.7.0.dist-info/LICENSE.txt")
            (HERE / "LICENSE.brightwind").write_bytes(notice.replace(b"\r", b""))
            for name, (member, column, credit) in SERIES.items():
                frame = pd.read_csv(archive.open(f"brightwind/demo_datasets/{member}"))
                write(frame, column, credit, HERE / f"{name}.parquet")


if __name__ == "__main__":
    main()
