"""Time of `touflow replay --runs 1000` for 50 jobs: python -m benchmarks.replay_runs

The target is under 10 s on two cores, also with a week of quarter-hour prices and a demand charge.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import scenarios
from benchmarks.command import run_touflow, write_case

DISTURBED = ["--runs", 1000, "--duration-cv", 0.1, "--mtbf", "20h", "--mttr", "1h", "--json"]


def quarter_hour_week() -> dict[str, object]:
    """A market week with each hour's price split into four, and a demand charge."""
    document = scenarios.generate(50, kind="market")
    quarters = [
        {"start": start, "end": start + 15, "price": hour["price"] + start % 60 / 1e4}
        for hour in document["tariff"]["periods"]
        for start in range(hour["start"], hour["end"], 15)
    ]
    return document | {"tariff": {"periods": quarters, "demand_charge": 10}}


def main() -> None:
    cases = {
        "the paper's generator": scenarios.generate(50),
        "two shifts, hourly prices, demand charge": scenarios.generate(50, kind="plant"),
        "quarter-hour prices, demand charge": quarter_hour_week(),
    }
    print("| scenario | workers | seconds |\n| --- | ---: | ---: |")
    with TemporaryDirectory() as folder:
        for name, document in cases.items():
            files = write_case(Path(folder), document)
            for workers in (1, 2):
                usage = run_touflow("replay", *files, *DISTURBED, "--workers", workers)
                print(f"| {name} | {workers} | {usage.seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
