"""Every solver side by side: python -m benchmarks.solvers [paper-20 market ...] [--plot FILE.png]

Prints two Markdown tables. The whole takes about ten minutes and needs the extra `benchmark`.
"""

import argparse
from pathlib import Path

from benchmarks.instances import Class, chosen
from benchmarks.trial import PEERS, SOLVERS, Trial, run_trial
from scheduler.model import relative_gap

SEED = 1
PLOTTED = (("paper", 20), ("paper", 100), ("market", 55), ("plant", 60))
Trials = dict[str, Trial]


def cell(trial: Trial) -> str:
    if trial.cost is None:
        return "refuses" if trial.status == "refused" else "no plan"
    gap = relative_gap(trial.cost, trial.lower_bound)
    proof = "no bound" if gap is None else f"gap {gap:.2%}"
    if trial.status == "optimal":
        proof = f"proven in {trial.seconds:.2f} s"
    return f"{trial.cost:,.2f}<br>{proof}<br>{trial.megabytes:,.0f} MB"


def race(trials: Trials) -> str:
    """How soon `auto` matches the best peer's final cost."""
    finished = [(trial.cost, name) for name in PEERS if (trial := trials[name]).cost is not None]
    if not finished:
        return "none | | | "
    cost = min(finished)[0]
    theirs, name = min(
        (time, name) for name in PEERS if (time := trials[name].time_to_reach(cost)) is not None
    )
    ours = trials["auto"].time_to_reach(cost)
    if ours is None:
        return f"{name} | {theirs:.2f} | never | "
    if len({round(value, 6) for _, value in trials[name].costs}) == 1:
        return f"none beat its starting plan | | {ours:.3f} | "
    return f"{name} | {theirs:.2f} | {ours:.3f} | {theirs / ours:,.0f}"


def plot(results: dict[Class, Trials], path: Path) -> None:
    from matplotlib.figure import Figure

    shown = {each: trials for each, trials in results.items() if each[:2] in PLOTTED} or results
    figure = Figure(figsize=(10, 3.2 * -(-len(shown) // 2)), layout="constrained")
    axes = figure.subplots(-(-len(shown) // 2), 2, squeeze=False).ravel()
    for ax, (each, trials) in zip(axes, shown.items(), strict=False):
        for (name, trial), colour in zip(trials.items(), ("C0", "C7", "C8", "C1", "C4"), strict=True):
            if trial.costs:
                ax.step(*zip(*trial.costs, strict=True), where="post", marker=".", color=colour, label=name)
        bounds = [*trials["auto"].bounds, (trials["auto"].seconds, trials["auto"].lower_bound)]
        ax.step(*zip(*bounds, strict=True), where="post", color="C0", linestyle=":", label="auto's bound")
        ax.set(title=str(each), xscale="log", xlabel="seconds", ylabel="cost")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("classes", nargs="*")
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    results: dict[Class, Trials] = {}
    print(f"| instance | {' | '.join(SOLVERS)} |\n| --- |{' ---: |' * len(SOLVERS)}")
    for each in chosen(arguments.classes):
        problem = each.problem(SEED)
        results[each] = {solver: run_trial(solver, problem, each.time_limit) for solver in SOLVERS}
        print(f"| {each} | {' | '.join(map(cell, results[each].values()))} |", flush=True)
    print("\n| instance | best peer | it reached its cost after (s) | `auto` after (s) | times sooner |")
    print("| --- | --- | ---: | ---: | ---: |")
    for each, trials in results.items():
        print(f"| {each} | {race(trials)} |")
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
