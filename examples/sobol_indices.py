"""Which parameters decide how many sheep a meadow carries? Sobol indices with SALib."""

import matplotlib.pyplot as plt
import pandas as pd
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

import pdesmas

BOUNDS = {
    "regrowth": (5, 30),
    "sheep_gain": (3, 8),
    "sheep_reproduce": (0.1, 0.3),
    "wolf_reproduce": (0.02, 0.12),
}
problem = {"num_vars": len(BOUNDS), "names": list(BOUNDS), "bounds": list(BOUNDS.values())}

sample = sampling.sample(problem, 128, calc_second_order=False, seed=1)
points = pd.DataFrame(sample, columns=list(BOUNDS))
points = points.round({"regrowth": 0, "sheep_gain": 0})  # the model takes whole numbers for these

study = pdesmas.sweep("predator-prey", points=points, until=100, warm_up=50)
sheep = study.points["sheep_steady"].to_numpy()
found = analysis.analyze(problem, sheep, calc_second_order=False, seed=1)

indices = pd.DataFrame({"alone": found["S1"], "in all": found["ST"]}, index=list(BOUNDS))
print(indices.round(2))
indices.plot.bar(yerr=[found["S1_conf"], found["ST_conf"]], ylabel="share of the variance", rot=0)
plt.savefig("sobol_indices.png")
