"""ProgPy on the benchmark's gamma model. Prints the CPU-seconds of a step plus a prediction.

It is given every advantage: a vectorised model, and a prediction in steps of a whole interval.
"""

import json
import sys
import time

import numpy as np
from progpy import PrognosticsModel
from progpy.predictors import MonteCarlo
from progpy.state_estimators import ParticleFilter

random = np.random.default_rng(0)


class GammaWear(PrognosticsModel):
    inputs, states, outputs, events = [], ["wear"], ["energy"], ["failure"]
    is_vectorized = True

    def next_state(self, x, u, dt):
        # ProgPy first tries this once with a negative step, to learn the type of the result.
        return self.StateContainer(
            {"wear": x["wear"] + random.gamma(0.4 * abs(dt), 0.05, np.shape(x["wear"]))}
        )

    def output(self, x):
        return self.OutputContainer({"energy": 2.0 * x["wear"]})

    def event_state(self, x):
        return {"failure": 1 - x["wear"] / 2.0}

    def threshold_met(self, x):
        return {"failure": x["wear"] >= 2.0}


model = GammaWear(process_noise=0)
estimator = ParticleFilter(
    model, {"wear": 0.0}, num_particles=1000, measurement_noise={"energy": 0.3}, dt=10
)
predictor, readings = MonteCarlo(model), json.loads(sys.argv[1])
started = time.process_time()
for age, energy in readings:
    estimator.estimate(age, {}, {"energy": energy})
    ends = predictor.predict(estimator.x, t0=age, dt=10).time_of_event.key("failure")
    assert len(ends) == 1000
    np.percentile(ends, [5, 50, 95])
print((time.process_time() - started) / len(readings))
