"""A year of 8,760 hours of `boiler_house`, against one cold run of the whole process.

Both are the command, in a fresh process, timed by its processor time. No two hours have the same
demand, no bins are used, and each hour is solved and verified. The summer's demand is below the
lead boiler's least fire, and the lag boiler stands hot for most of the year.

    python -m benchmarks year
"""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def demand(hours: int) -> pd.DataFrame:
    """Heating in winter, a day shift on weekdays, and a base load; from 0.3 to 7.6 t/h."""
    time = pd.date_range("2025-01-01", "2026-01-01", periods=hours + 1)[:-1]
    winter = np.clip(np.cos(2 * np.pi * (time.day_of_year - 15) / 365) + 0.4, 0, None)
    shift = (time.day_of_week < 5) & (time.hour >= 6) & (time.hour < 18)
    scatter = np.random.default_rng(0).uniform(0.85, 1.15, hours)
    return pd.DataFrame({"time": time, "demand [t/h]": (0.4 + 2 * shift + 3 * winter) * scatter})


def timed(*arguments: str) -> tuple[float, Any]:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    began, command = spent(), [sys.executable, "-m", "boilerflow", *arguments, "--json"]
    answer = subprocess.run(command, capture_output=True, check=True).stdout
    return spent() - began, json.loads(answer)


def measure(hours: int = 8760) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        demand(hours).to_csv(table := Path(folder, "year.csv"), index=False)
        cold = min(timed("run", "boiler_house")[0] for _ in range(3))
        seconds, year = timed("operate", "boiler_house", str(table), "--workers", "1")
        binned_seconds, binned = timed("operate", "boiler_house", str(table), "--bins", "100")
    rows = year["rows"]
    return {
        "rows": len(rows),
        "failed": sum(row["status"] != "solved" for row in rows),
        "rows in which boiler2 cycles": sum(
            row["values"].get("boiler2.load", 1) < 0.25 for row in rows
        ),
        "one cold run, s": cold,
        "the year, s": seconds,
        "ratio": seconds / cold,
        "target": 60,
        "in 100 bins, s": binned_seconds,
        "in 100 bins, error of the fuel": binned["totals"]["fuel"] / year["totals"]["fuel"] - 1,
    }
