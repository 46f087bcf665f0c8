"""Measure boilerflow against its peers. Run it from the checkout, on an idle machine."""

import argparse
import os
import platform
from importlib import import_module
from importlib.metadata import version

NAMES = (
    "steady_speed",
    "front",
    "cold_start",
    "real_time",
    "parallel_sweep",
    "year",
    "audit_speed",
    "monitoring",
    "optimisers",
    "many_cases",
    "convergence",
    "generated_plants",
    "batched_points",
    "limits",
)
PACKAGES = ("casadi", "pyomo", "numpy", "scipy", "pandas", "tespy", "CoolProp", "pymoo")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}; or all")
    parser.add_argument(
        "--cases", type=int, help="of convergence (500 a plant), or generated (1,000)"
    )
    parser.add_argument("--plant", action="append", default=[], help="of convergence; or all")
    args = parser.parse_args()
    if unknown := set(args.names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{package} {version(package)}" for package in PACKAGES))
    for name in args.names or NAMES:
        print(f"\n{name}", flush=True)
        arguments = {
            "convergence": (args.cases or 500, args.plant),
            "generated_plants": (args.cases or 1000,),
        }.get(name, ())
        for label, figure in import_module(f"benchmarks.{name}").measure(*arguments).items():
            print(f"  {label:<68}{figure:{'.4g' if isinstance(figure, float) else ''}}", flush=True)


if __name__ == "__main__":
    main()
