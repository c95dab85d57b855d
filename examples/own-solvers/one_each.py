"""A solver of your own, as a program in any language: it reads an instance and prints a result.

This one gives every task a station of its own, and gives up if the stock does not allow that.
"""

import json
import sys
from collections import Counter
from graphlib import TopologicalSorter

line = json.load(sys.stdin)
tasks = {task["id"]: task for task in line["tasks"]}
order = TopologicalSorter({id: task.get("after", []) for id, task in tasks.items()}).static_order()
assignments = []
for station, id in enumerate(order, start=1):
    mode = min(tasks[id].get("modes") or [tasks[id]], key=lambda mode: ("assistant" in mode, "equipment" in mode))
    resources = {"equipment": mode.get("equipment"), "assistant": mode.get("assistant", False)}
    assignments.append({"task": id, "station": station, "side": "front", "time": mode["time"], **resources})

pieces = Counter(assignment["equipment"] for assignment in assignments if assignment["equipment"])
used = [(line["equipment"][name], count) for name, count in pieces.items()]
used.append((line.get("assistants", {}), sum(assignment["assistant"] for assignment in assignments)))
in_stock = all(count <= resource.get("available", count) for resource, count in used)
print(json.dumps({"status": "feasible", "assignments": assignments} if in_stock else {"status": "unknown"}))
