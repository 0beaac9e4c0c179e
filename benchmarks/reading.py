"""Print the time and peak memory of `load_recordings`: `python benchmarks/reading.py`.

Size 1 is that of a NinaPro DB8 file: 2.3 million rows of 16 channels at 2 kHz. The signals are
noise, written to a temporary folder. Each file is read once, in a fresh process that has read
only a tiny one; the peak is counted above that process's own. Linux and macOS only.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy.io import savemat

from testbed.data import load_recordings

DB8_ROWS = 2_300_000
CHANNELS = 16
GLOVE_SENSORS = 18
RATE_HZ = 2000
BLOCK_ROWS = 23_000  # Rest, one movement, rest.
MOVEMENTS = ("power", "lateral", "tripod", "pointer", "open")
SIZES = (0.1, 1, 10)


def block(columns: int) -> tuple[np.ndarray, np.ndarray]:
    """A block's samples, and which of them are in the movement."""
    active = np.abs(np.arange(BLOCK_ROWS) - BLOCK_ROWS / 2) < BLOCK_ROWS / 4
    noise = np.random.default_rng(0).normal(0, 1e-5, (BLOCK_ROWS, columns))
    return (noise * (1 + 9 * active[:, None])).astype(np.float32), active


def signals(blocks: int) -> tuple[np.ndarray, np.ndarray]:
    emg, active = block(CHANNELS)
    labels = np.outer(np.arange(blocks) % len(MOVEMENTS) + 1, active).astype(np.int8)
    return np.tile(emg, (blocks, 1)), labels.reshape(-1, 1)


def write_mat(path: Path, blocks: int) -> int:
    """Like the other writers, returns the samples' size in bytes, as float32."""
    emg, labels = signals(blocks)
    glove = np.tile(block(GLOVE_SENSORS)[0], (blocks, 1))
    savemat(path, {"emg": emg, "glove": glove, "restimulus": labels, "exercise": 1})
    return emg.nbytes + glove.nbytes


def write_npz(path: Path, blocks: int) -> int:
    emg, labels = signals(blocks)
    np.savez(path, emg=emg, label=labels, rate_hz=RATE_HZ)
    names = ", ".join(f"{label}: {name}" for label, name in enumerate(("rest", *MOVEMENTS)))
    path.with_suffix(".yaml").write_text(f"files: {path.name}\nmovements: {{{names}}}\n")
    return emg.nbytes


def write_csv(path: Path, blocks: int) -> int:
    emg, active = block(CHANNELS)
    rows = [",".join(f"{value:.6g}" for value in row) for row in emg.tolist()]
    with path.open("w", encoding="utf-8") as file:
        print("time_s", *(f"emg{n + 1}" for n in range(CHANNELS)), "label", sep=",", file=file)
        for index in range(blocks):
            labels = np.where(active, MOVEMENTS[index % len(MOVEMENTS)], "rest").tolist()
            file.writelines(
                f"{n / RATE_HZ},{row},{label}\n"
                for n, (row, label) in enumerate(zip(rows, labels, strict=True), index * BLOCK_ROWS)
            )
    return emg.nbytes * blocks


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def measure(path: Path, tiny: Path) -> tuple[int, float, float, int]:
    if path.with_suffix(".yaml").exists():
        path, tiny = path.with_suffix(".yaml"), tiny.with_suffix(".yaml")
    load_recordings(tiny)  # Readers import their libraries on first use.
    own, start_s, start_cpu_s = peak_bytes(), time.perf_counter(), time.process_time()
    [recording] = load_recordings(path)
    time_s, cpu_s = time.perf_counter() - start_s, time.process_time() - start_cpu_s
    return len(recording.emg), time_s, cpu_s, peak_bytes() - own


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    writers = {"mat": write_mat, "npz": write_npz, "csv": write_csv}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large-csv", action="store_true", help="also a CSV of size 10 (5 GB)")
    parser.add_argument("--formats", nargs="+", choices=writers, default=list(writers))
    parser.add_argument("--sizes", nargs="+", type=float, default=SIZES)
    options = parser.parse_args()
    print("| File | Rows | Samples (MB) | Time (s) | CPU (s) | Peak (MB) | Peak / samples |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for suffix in options.formats:
        with tempfile.TemporaryDirectory() as folder:
            path, tiny = Path(folder, f"noise.{suffix}"), Path(folder, f"tiny.{suffix}")
            writers[suffix](tiny, 1)
            for size in options.sizes:
                if suffix == "csv" and size > 1 and not options.large_csv:
                    continue
                blocks = max(1, round(size * DB8_ROWS / BLOCK_ROWS))
                samples = in_fresh_process(writers[suffix], path, blocks)
                rows, time_s, cpu_s, peak = in_fresh_process(measure, path, tiny)
                print(
                    f"| .{suffix} | {rows:,} | {samples / 1e6:,.0f} | {time_s:.2f} | {cpu_s:.2f} "
                    f"| {peak / 1e6:,.0f} | {peak / samples:.1f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
