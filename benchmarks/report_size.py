"""Time and size of `touflow audit --report`: python -m benchmarks.report_size [JOBS ...]

The target at 1,000 jobs is under 5 s and 5 MB.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import scenarios
from benchmarks.command import run_touflow, write_case


def main(sizes: list[int]) -> None:
    print("| jobs | audit alone (s) | with the report (s) | page (MB) |\n| ---: | ---: | ---: | ---: |")
    with TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        for jobs in sizes:
            files = write_case(Path(folder), scenarios.generate(jobs, min(jobs, 24)))
            alone, whole = run_touflow("audit", *files), run_touflow("audit", *files, "--report", page)
            megabytes = page.stat().st_size / 1e6
            print(f"| {jobs:,} | {alone.seconds:.1f} | {whole.seconds:.1f} | {megabytes:.2f} |", flush=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [6, 100, 1_000, 10_000])
