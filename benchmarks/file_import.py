"""Times `armloop metrics` against `numpy.loadtxt`: `python -m benchmarks.file_import [MINUTES]`.

The file has nine columns at 1 kHz, for an hour unless the minutes are given. The command runs in a
process of its own, so its time includes the start. It should take under four times as long.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

HEADER = "time_s,x_m,y_m,fx_N,fy_N,ax_m_s2,ay_m_s2,target_x_m,target_y_m"
RADIUS_M, LAP_S, NOISE_M = 0.12, 10.0, 2e-5


def write(path, minutes):
    """A hand follows a circle. It is written by the minute, so that this process stays small."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        print(HEADER, file=file)
        for minute in range(minutes):
            values = rng.normal(size=(60_000, 9))
            values[:, 0] = 60 * minute + np.arange(60_000) / 1000
            angle = 2 * np.pi * values[:, 0] / LAP_S
            values[:, 7:] = RADIUS_M * np.column_stack([np.cos(angle), np.sin(angle)])
            values[:, 1:3] = values[:, 7:] + NOISE_M * values[:, 1:3]
            np.savetxt(file, values, "%.7f", ",")


def run_metrics(path):
    """Give the result, the processor's seconds and the peak memory in MB."""
    command = [sys.executable, "-m", "app", "metrics", str(path), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        result = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    return result, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(minutes):
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder) / "recording.csv", minutes)
        result, seconds, peak_mb = run_metrics(path)
        start = time.process_time()
        numbers_mb = np.loadtxt(path, delimiter=",", skiprows=1).nbytes / 2**20
        loadtxt_s = time.process_time() - start
    true_length = 2 * np.pi * RADIUS_M * 60 * minutes / LAP_S
    print(f"path: {result['path_length_m'] / true_length:.3f} of the truth")
    print(f"time: {seconds:.1f} s, {seconds / loadtxt_s:.1f} times loadtxt's {loadtxt_s:.1f} s")
    print(f"memory: {peak_mb:.0f} MB, {peak_mb / numbers_mb:.1f} times the numbers themselves")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60)
