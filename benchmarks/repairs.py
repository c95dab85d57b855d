"""How soon a few wrong moves are repaired, with proof: python benchmarks/repairs.py FILE... [--insert-stations]"""

import argparse
import random
from dataclasses import replace

import pipeline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--insert-stations", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print("line, layout, and for each number of wrong moves: the moves of the repair, its status and its seconds")
    for line, layout in ((pipeline.read(file), layout) for file in options.files for layout in ("straight", "u")):
        good, figures = pipeline.solve(line, layout, time_limit=1).balance, []
        for wrong in (1, 2, 3):
            rng, rows = random.Random(f"{line.name} {wrong} {options.seed}"), list(good.assignments)
            for k in rng.sample(range(len(rows)), wrong):
                rows[k] = replace(rows[k], station=rng.randint(1, good.stations))
            wishes = {"from_balance": pipeline.Balance(tuple(rows)), "insert_stations": options.insert_stations}
            result = pipeline.solve(line, layout, repair=True, time_limit=10, **wishes)
            figures.append(f"{wrong}: {result.moved} {result.status} {result.seconds:.2f}")
        print(line.name, layout, *figures, sep="  ", flush=True)


if __name__ == "__main__":
    main()
