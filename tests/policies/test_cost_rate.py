import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.special import gammainc

from edge_agent.policies.cost_rate import CostRatePolicy
from edge_agent.policies.policy import Costs, PolicyParameters
from edge_agent.prognostics.forecast import Forecast
from edge_agent.prognostics.gamma import GammaModel, GammaParameters
from edge_agent.prognostics.model import Inspection, Setting
from edge_agent.prognostics.weibull import PopulationForecast, Weibull

LIFE = Weibull(scale=1386.3, shape=1.8)
PLANNING = PolicyParameters(kind="cost_rate")
ENERGIES = [0.5, 0.7, 1.5, 1.6, 2.4, 2.9, 3.1, 3.7]
GAMMA_POLICY = CostRatePolicy(
    PLANNING, Setting(10, 0, 300, Weibull(scale=110, shape=6)), Costs(preventive=600, failure=1200)
)


def decide(age, life=LIFE, lead_time=0, forecast=None, **costs):
    setting = Setting(20, lead_time, 6000, life)
    policy = CostRatePolicy(PLANNING, setting, Costs(preventive=3000, failure=16000, **costs))
    return policy.decide(age, forecast or setting.population(age))


class ExactWear(Forecast):
    """The gamma case's filter on a grid of wear, with no particles and no tables."""

    WEAR = np.linspace(0, 2, 800, endpoint=False)

    def __init__(self, energies):
        moves = np.diff(gammainc(0.4 * 10, np.append(0, self.WEAR + self.WEAR[1] / 2) / 0.05))
        self.mass = np.eye(1, len(self.WEAR))[0]
        for energy in energies:
            self.mass = np.convolve(self.mass, moves)[: len(self.WEAR)]
            self.mass *= np.exp(-(((energy - 2 * self.WEAR) / 0.3) ** 2) / 2)
            self.mass /= self.mass.sum()

    def survival(self, ahead):
        return gammainc(0.4 * ahead[:, None], (2 - self.WEAR) / 0.05) @ self.mass


@pytest.mark.parametrize(("age", "wait"), [(40, 41.9), (60, 17.0), (70, 8.9), (80, 0)])
def test_the_best_waits_of_the_gamma_case_match_a_separate_implementation(age, wait):
    decision = GAMMA_POLICY.decide(age, ExactWear(ENERGIES[: age // 10]))
    assert decision.due_in == pytest.approx(wait, abs=0.15)
    assert decision.replace == (age >= 70)


def test_with_the_particle_filter_the_gamma_case_is_first_replaced_at_70():
    wear = {"shape_rate": 0.4, "scale": 0.05, "gain": 2.0, "noise": 0.3, "failure_level": 2.0}
    parameters = GammaParameters(kind="gamma", features=("energy",), particles=20_000, **wear)
    model, state, decisions = GammaModel(parameters, GAMMA_POLICY.setting, {}), None, {}
    for number, energy in enumerate(ENERGIES, 1):
        state, forecast = model.step(state, Inspection(10.0 * number, (energy,), number))
        decisions[10 * number] = GAMMA_POLICY.decide(10.0 * number, forecast)
    assert [age for age, decision in decisions.items() if decision.replace] == [70, 80]
    assert decisions[70].indicator == pytest.approx(7.894, abs=0.02)


def test_for_a_new_bearing_of_the_population_it_is_age_replacement():
    decision = decide(0)
    assert not decision.replace
    assert decision.due_in == pytest.approx(715.4, rel=0.005)
    assert decision.indicator == pytest.approx(9.94, abs=0.01)


def test_repair_durations_and_inspections_enter_the_rate():
    def survival(wait):
        return float(LIFE.survival(100 + wait) / LIFE.survival(100))

    def rate(wait):
        lived, running = 100 + quad(survival, 0, wait)[0], survival(wait)
        cost = 3000 + 13000 * (1 - running) + 40 * lived / 20
        return cost / (lived + 30 * running + 300 * (1 - running))

    exact = minimize_scalar(rate, bounds=(0, 3000))
    decision = decide(100, inspection=40, preventive_duration=30, failure_duration=300)
    assert decision.due_in == pytest.approx(exact.x, rel=0.01)
    assert decision.indicator == pytest.approx(exact.fun, rel=0.001)


def test_no_replacement_is_planned_inside_the_lead_time():
    assert decide(2000).due_in == 0
    late = decide(2000, lead_time=15)
    assert (late.replace, late.due_in) == (True, 15)


def test_the_lead_time_brings_the_decision_forward():
    ages = np.arange(20, 800, 20)
    first = [next(age for age in ages if decide(age, lead_time=lead).replace) for lead in (0, 60)]
    assert first[1] < first[0]


def test_a_life_that_does_not_wear_has_no_planned_date():
    decision = decide(0.001, Weibull(scale=1000, shape=0.8))
    assert (decision.replace, decision.due_in) == (False, None)


def test_a_bearing_that_cannot_last_the_lead_time_is_still_called_in():
    doomed = PopulationForecast(Weibull(scale=100, shape=30), 120, 6000)
    decision = decide(120, lead_time=15, forecast=doomed)
    assert (decision.replace, decision.due_in) == (True, 15)
