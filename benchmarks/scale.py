"""Time and memory of `touflow audit --json` as plans grow: python -m benchmarks.scale [JOBS ...]

The target at 100,000 jobs is under 20 s and 1 GB, for broken plans too.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import scenarios
from benchmarks.command import run_touflow, write_case
from scheduler.model import Timetable


def all_at_once(plan: Timetable) -> Timetable:
    return Timetable(tuple(row._replace(start=0, end=row.end - row.start) for row in plan.operations))


def second_machine_reversed(plan: Timetable) -> Timetable:
    end = plan.makespan
    return Timetable(
        tuple(
            row._replace(start=end - row.end, end=end - row.start) if row.machine == "M2" else row
            for row in plan.operations
        )
    )


PLANS = {"sound": None, "everything overlaps": all_at_once, "order reversed": second_machine_reversed}


def prepare(folder: Path, jobs: int, name: str) -> tuple[Path, Path]:
    return write_case(folder, scenarios.generate(jobs, 48), PLANS[name])


def main(sizes: list[int]) -> None:
    print("| jobs | plan | seconds | MB |\n| ---: | --- | ---: | ---: |")
    # A child's peak memory starts at its parent's, so the large inputs are made in another process.
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1) as pool:
        for jobs in sizes:
            for name, change in PLANS.items():
                files = pool.submit(prepare, Path(folder), jobs, name).result()
                usage = run_touflow("audit", *files, "--json", expect=1 if change else 0)
                print(f"| {jobs:,} | {name} | {usage.seconds:.1f} | {usage.megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [1_000, 10_000, 100_000])
