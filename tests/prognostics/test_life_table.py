import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from edge_agent.prognostics.forecast import Forecast
from edge_agent.prognostics.life_table import LifeTable, TableForecast
from edge_agent.prognostics.weibull import PopulationForecast, Weibull

LIFE = Weibull(scale=100, shape=2)
NEUTRAL = LifeTable(
    ends=(5, 10, 20, 40, 80, 160), intercept=(0,) * 6, wear=(3,) * 6, population=(1,) * 6
)


def forecast(age, wear, table=NEUTRAL, life=LIFE):
    return TableForecast(table.edges, table.cumulative_hazard(life, age, wear), 160.0)


def test_with_no_wear_it_is_the_population_at_every_edge():
    expected = PopulationForecast(LIFE, 30, 160).survival(NEUTRAL.edges)
    assert forecast(30, 0).survival(NEUTRAL.edges) == pytest.approx(expected)


def test_its_closed_forms_agree_with_its_survival_curve():
    worn = forecast(30, 0.5)
    assert worn.remaining_life() == pytest.approx(Forecast.remaining_life(worn), rel=2e-3)
    assert worn.failure_probability(7) == pytest.approx(Forecast.failure_probability(worn, 7))


def test_widening_spreads_the_band_and_keeps_the_first_window():
    sharp, wide = forecast(0, 0.3), forecast(0, 0.3, NEUTRAL.model_copy(update={"sharpness": 0.6}))
    assert wide.failure_probability(5) == sharp.failure_probability(5)
    assert wide.remaining_life().p05 < sharp.remaining_life().p05
    assert wide.remaining_life().p95 > sharp.remaining_life().p95


@pytest.mark.filterwarnings("error")
@given(st.floats(0, 1e9), st.floats(-1e6, 1e6), st.floats(0.1, 100), st.floats(0.5, 1))
def test_any_age_and_wear_give_an_ordered_finite_forecast(age, wear, shape, sharpness):
    table = NEUTRAL.model_copy(update={"sharpness": sharpness})
    result = forecast(age, wear, table, Weibull(scale=100, shape=shape))
    left = result.remaining_life()
    assert 0 <= left.p05 <= left.p50 <= left.p95 <= 160
    assert 0 <= left.mean <= 160.0001
    assert (np.diff(result.survival(table.edges)) <= 0).all()


@pytest.mark.parametrize("change", [{"wear": (1,)}, {"ends": (5, 10, 10, 40, 80, 160)}])
def test_a_damaged_table_is_refused(change):
    with pytest.raises(ValidationError, match="rebuild the bundle"):
        LifeTable(**NEUTRAL.model_dump() | change)
