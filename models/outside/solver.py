"""A solver that knows nothing of lcspkit, with one planted slip; docs/validation.md finds it.

It takes the paths in order of length until one obeys the rules. Run it as: python solver.py INSTANCE.json
"""

import heapq
import json
import re
import sys


def holds(rule, vertices):
    """Once each atom is True or False, a plain rule is an expression of Python."""

    def atom(match):
        names = match[1].split(", ")
        return str(any(vertices[at : at + len(names)] == names for at in range(len(vertices))))

    text = re.sub(r"(?:visits|uses)\((.*?)\)", atom, rule if isinstance(rule, str) else rule["formula"])
    if not re.fullmatch(r"(True|False|not|and|or|[() ])+", text):
        sys.exit(f"this is no plain rule: {rule}")
    return eval(text)


def solve(instance):
    heap, settled = [(0, [instance["source"]])], set()
    while heap:
        cost, path = heapq.heappop(heap)
        if path[-1] == instance["target"] and all(holds(rule, path) for rule in instance["rules"]):
            return {"status": "optimal", "path": path, "cost": cost}
        if path[-1] not in settled:
            settled.add(path[-1])
            for tail, head, weight in instance["arcs"]:
                if tail == path[-1] and head not in path:
                    heapq.heappush(heap, (cost + weight, [*path, head]))
    return {"status": "infeasible"}


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(json.dumps(solve(json.load(file))))
