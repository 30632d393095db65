"""The proven gaps of `auto` on many instances: python -m benchmarks.gaps [paper-20 market ...] [--seeds N]

Prints a Markdown table. A market week's cost can be near zero, so its gap is a share of the saving on
Johnson's order instead.
"""

import argparse
import statistics

from benchmarks.instances import Class, chosen
from scheduler.methods import solve
from scheduler.options import Options


def target(each: Class) -> float | None:
    """The largest gap that we aim for."""
    if each.kind == "market":
        return 0.005 if each.detail == 15 else 0.03
    if each.kind == "paper":
        return 0.0 if each.jobs <= 20 else 0.015 if each.jobs == 100 else 0.01
    return None


def measure(each: Class, seed: int) -> tuple[float, float]:
    """The gap, and the seconds taken."""
    problem = each.problem(seed)
    result = solve(problem, "auto", Options(time_limit=each.time_limit))
    assert result.objective is not None
    assert result.lower_bound is not None
    scale = result.objective
    if each.kind == "market":
        scale -= solve(problem, "johnson").objective or 0.0
    return (result.objective - result.lower_bound) / abs(scale), result.runtime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classes", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    print("| class | instances | proven | median gap | worst gap | target | met by | median s | longest s |")
    print(f"| --- |{' ---: |' * 8}")
    for each in chosen(arguments.classes):
        # Small instances are quick, and the largest take a minute each.
        count = 4 * arguments.seeds if each.jobs <= 20 else arguments.seeds if each.jobs <= 1000 else 1
        gaps, seconds = zip(*(measure(each, 100 + seed) for seed in range(count)), strict=True)
        aim = target(each)
        verdict = "none | " if aim is None else f"{aim:.1%} | {sum(gap <= aim for gap in gaps)}"
        print(
            f"| {each} | {count} | {gaps.count(0)} | {statistics.median(gaps):.2%} | {max(gaps):.2%} "
            f"| {verdict} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
