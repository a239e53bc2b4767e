"""Fits a model with lmfit, finds its 95% profile intervals, and prints the seconds that both took.

The argument is JSON: the model, the lower end, the truth and the upper end of p1, p2, ..., and the rows
(x, readings). The model is a formula in x, or the name, first value and rate of each state, all of which are read.
"""
import json
import sys
import time

import lmfit
import numpy
from scipy.integrate import solve_ivp

START_OFF_BY = 0.2

model, priors, rows = json.loads(sys.argv[1])
x, readings = numpy.array([row[0] for row in rows]), numpy.array([row[1] for row in rows])
source = model if isinstance(model, str) else ", ".join(rate for _, _, rate in model)
code = compile(source.replace("^", "**"), "model", "eval")


def residuals(parameters):
    values = {"exp": numpy.exp, "log": numpy.log, "x": x, **parameters.valuesdict()}
    if isinstance(model, str):
        return eval(code, values) - readings[:, 0]
    names, first, _ = zip(*model)
    rates = lambda _, states: eval(code, values, dict(zip(names, states)))
    return (solve_ivp(rates, x[[0, -1]], first, "LSODA", t_eval=x, rtol=1e-8, atol=1e-10).y.T - readings).ravel()


parameters = lmfit.Parameters()
for i, (lower, truth, upper) in enumerate(priors):
    start = truth + START_OFF_BY * min(abs(truth), (upper - truth) / 10 if upper < 2 * truth else numpy.inf)
    parameters.add(f"p{i + 1}", start, min=lower, max=upper)
began = time.perf_counter()
minimizer = lmfit.Minimizer(residuals, parameters)
lmfit.conf_interval(minimizer, minimizer.minimize(), sigmas=[0.95])
print(time.perf_counter() - began)
