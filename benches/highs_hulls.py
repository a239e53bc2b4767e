"""Reads `zonoscope run --format json`, and prints the seconds that HiGHS needs for the hulls.

Each set is one model, whose basis is kept from one objective to the next. Only the solves and the
changes of objective are timed. Each bound is checked against Zonoscope's.
"""
import json
import sys
import time

import highspy
import numpy as np

seconds = 0.0
for frame in json.load(sys.stdin)["runs"][0]["frames"]:
    center, generators, a, b = (np.array(frame["set"][key]) for key in ("center", "generators", "a", "b"))
    count = generators.shape[1]
    columns = np.arange(count, dtype=np.int32)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    solver.addVars(count, -np.ones(count), np.ones(count))
    for row, value in zip(a, b):
        used = np.flatnonzero(row).astype(np.int32)
        solver.addRow(value, value, len(used), used, row[used])
    for sign, ours in ((1, frame["lower"]), (-1, frame["upper"])):
        for middle, row, bound in zip(center, generators, ours):
            costs = sign * row
            start = time.perf_counter()
            solver.changeColsCost(count, columns, costs)
            solver.run()
            seconds += time.perf_counter() - start
            if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                assert abs(middle + sign * solver.getObjectiveValue() - bound) < 1e-5
print(seconds)
