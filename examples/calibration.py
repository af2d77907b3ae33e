"""Finds the parameters of the virus model that best explain an outbreak, with SciPy."""

import matplotlib.pyplot as plt
import numpy as np
import numpy.typing as npt
import pandas as pd
from scipy.optimize import differential_evolution

import pdesmas

BOUNDS = {"spread": (0.05, 0.9), "cure": (0.05, 0.9)}
FIXED = {"outbreak": 50}
UNTIL = 40


def outbreaks(points: pd.DataFrame, seed: int) -> npt.NDArray[np.float64]:
    """A row for each point, with the mean number of infected at each time."""
    study = pdesmas.sweep(
        "virus", points=points, parameters=FIXED, until=UNTIL, seed=seed, replications=5
    )
    infected = study.means.query("observable == 'infected'")["mean"]
    return infected.to_numpy(float).reshape(len(points), UNTIL + 1)


# In place of field data: runs from another seed, whose parameters the search does not know.
observed = outbreaks(pd.DataFrame({"spread": [0.3], "cure": [0.45]}), seed=99)[0]


def misfits(candidates: npt.NDArray[np.float64]) -> npt.NDArray[np.float64]:
    """A whole generation is one job. All have the same seeds, so chance does not rank them."""
    curves = outbreaks(pd.DataFrame(candidates.T, columns=list(BOUNDS)), seed=1)
    return np.asarray(np.sqrt(np.mean((curves - observed) ** 2, axis=1)))


search = differential_evolution(
    misfits, list(BOUNDS.values()), vectorized=True, updating="deferred",
    popsize=8, maxiter=12, polish=False, seed=1,
)
best = pd.DataFrame([search.x], columns=list(BOUNDS))
print(best.round(3).to_string(index=False))

plt.plot(observed, "o", label="observed")
plt.plot(outbreaks(best, seed=1)[0], label="calibrated")
plt.gca().set(xlabel="time", ylabel="infected")
plt.legend()
plt.savefig("calibration.png")
