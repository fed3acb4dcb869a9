from dataclasses import replace

import numpy as np

from edge_agent.study.bands import band_warnings
from edge_agent.study.pipeline import build
from tests.study.examples import example


def test_a_model_that_does_not_suit_the_wear_is_told_where_its_bands_miss():
    # These pumps run level and then rise, which is not steady exponential growth.
    notes = " ".join(build(example("pump_cost_rate")).bundle.manifest.notes)
    assert "Warning: out of fold, the 90% bands" in notes
    assert "from 60% to 80% of a life" in notes


def test_bands_that_hold_draw_no_warning():
    fitted = build(example("exponential_case")).fitted
    lives = fitted.simulate(np.random.default_rng(1), 60)
    assert band_warnings(replace(fitted, held_out=[(life, fitted.model()) for life in lives])) == []
