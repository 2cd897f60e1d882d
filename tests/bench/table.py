"""The rows that the benchmark prints."""
import statistics
from dataclasses import dataclass

HEADER = "| case | measured | target | result |\n|---|---|---|---|"


@dataclass
class Row:
    case: str
    measured: str
    target: str
    passed: bool

    def __str__(self):
        result = "pass" if self.passed else "**miss**"
        return f"| {self.case} | {self.measured} | {self.target} | {result} |"


def alternate(names, rounds, measure):
    """{name: [measure(name) for each round]}. Each round starts with another of the names."""
    results = {name: [] for name in names}
    for number in range(rounds):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            results[name].append(measure(name))
    return results


def median_ratio(these, those):
    """Taken round by round, so that a slow spell of the machine touches both sides."""
    return statistics.median(this / that for this, that in zip(these, those))
