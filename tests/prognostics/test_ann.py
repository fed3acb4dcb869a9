import numpy as np
import onnx
import pytest
from scipy import stats

from edge_agent.prognostics.ann import NetworkModel, NetworkParameters
from edge_agent.prognostics.error_model import Correction, ErrorModel
from edge_agent.prognostics.forecast import summarise
from edge_agent.prognostics.model import Inspection, Setting
from edge_agent.prognostics.network import Network
from edge_agent.prognostics.normal import NormalForecast
from edge_agent.prognostics.weibull import Weibull
from tests.prognostics.networks import linear_network

SETTING = Setting(20, 0, 5000, Weibull(scale=1386.3, shape=1.8))
GOULD = ErrorModel(mean=(0.7371, -0.6765), std=(-0.1076, 0.1440))


def model(network, error=GOULD):
    parameters = NetworkParameters(kind="ann", features=("rms",), error=error)
    return NetworkModel(parameters, SETTING, {"network.onnx": network.SerializeToString()})


def second_forecast(model, before=1.0, now=1.0):
    state, _ = model.step(None, Inspection(547, (before,)))
    return model.step(state, Inspection(567, (now,)))[1]


def test_the_worked_example_holds_through_a_real_onnx_file():
    forecast = second_forecast(model(linear_network([1 / 616.10, 0, 0, 0])))
    assert forecast.failure_time == pytest.approx(612.56, abs=0.01)
    assert forecast.deviation == pytest.approx(27.20, abs=0.01)
    assert forecast.failure_probability(20) == pytest.approx(0.1329, abs=1e-4)


def test_the_network_is_given_both_ages_and_then_the_features_now_and_before():
    exact = ErrorModel(std=(0.1,))
    for column, value in enumerate([567, 547, 300, 200]):
        forecast = second_forecast(model(linear_network(np.eye(4)[column] / 1000), exact), 200, 300)
        assert 567 / forecast.failure_time == pytest.approx(value / 1000)


def test_the_first_inspection_gives_the_forecast_of_the_population():
    _, forecast = model(linear_network([0, 0, 0, 0], 0.99)).step(None, Inspection(20, (1.0,)))
    assert not forecast.informed
    assert forecast.failure_probability(20) == SETTING.population(20).failure_probability(20)


def test_the_variant_puts_the_error_on_the_life_fraction():
    error = ErrorModel(on="life_fraction", mean=(0.05,), std=(0.1,))
    forecast = second_forecast(model(linear_network([0, 0, 0, 0], 0.8), error))
    assert forecast.failure_time == pytest.approx(567 / 0.75)
    assert forecast.deviation == pytest.approx(0.1 * 567 / 0.75)


@pytest.mark.parametrize("output", [-3.0, 0.0, 1e-9, 1.3, 50.0])
def test_any_finite_output_gives_a_sound_forecast(output):
    forecast = second_forecast(model(linear_network([0, 0, 0, 0], output)))
    life = forecast.remaining_life()
    assert 0 < life.p05 <= life.p50 <= life.p95 <= SETTING.horizon
    assert 0 < life.mean <= SETTING.horizon
    assert (forecast.failure_probability(20) > 0.99) == (output > 1)


def test_nan_from_a_network_raises():
    with pytest.raises(FloatingPointError, match="nan"):
        second_forecast(model(linear_network([0, 0, 1, 0], then="Sqrt")), now=-1.0)


@pytest.mark.parametrize("on", ["failure_time", "life_fraction"])
@pytest.mark.parametrize("mean", [(0.1,), (0.3, -0.2), (0.4, -0.9, 0.5, 0.2, -0.3)])
def test_the_correction_undoes_the_mean_error_of_any_order(on, mean):
    for true in np.linspace(0.05, 1, 20):
        bias = np.polyval(mean, true)
        raw = true / (1 + bias) if on == "failure_time" else true + bias
        assert Correction(on, mean)(raw) == pytest.approx(true, abs=1e-6)


def test_of_several_roots_the_earliest_failure_is_taken_and_past_the_end_the_bias_holds():
    mean = (4.0, -6.0, 1.8, 0.0)
    roots = np.roots(np.polyadd(mean, (1, -0.39))).real
    assert ((roots > 0) & (roots < 1)).sum() == 3
    correct = Correction("life_fraction", mean)
    assert correct(0.39) == pytest.approx(roots.max(), abs=1e-5)
    assert correct(1.0) == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        ({"std": (0.1440, -0.1076)}, "`std` must be positive"),
        ({"std": (1,), "mean": (-1,)}, "mean"),
    ],
)
def test_an_impossible_error_model_is_refused(table, remedy):
    with pytest.raises(ValueError, match=remedy):
        ErrorModel(**table)


@pytest.mark.parametrize("failure_time", [5000, 900, 500, 400, 160, 140, -500])
def test_the_closed_forms_match_a_truncated_normal(failure_time):
    forecast = NormalForecast(500, failure_time, 10, horizon=1e6)
    exact = stats.truncnorm((500 - failure_time) / 10, np.inf, failure_time - 500, 10)
    life = forecast.remaining_life()
    assert life == pytest.approx([exact.mean(), *exact.ppf([0.05, 0.5, 0.95])], rel=2e-3)
    assert forecast.failure_probability(life.p50) == pytest.approx(0.5, abs=1e-3)
    assert forecast.survival(np.array([0, life.p95])) == pytest.approx([1, 0.05], abs=1e-3)


def test_remaining_life_is_cut_off_at_the_horizon():
    forecast = NormalForecast(100, 400, 200, horizon=350)
    ahead = np.linspace(0, 350, 2001)
    assert forecast.remaining_life() == pytest.approx(summarise(ahead, forecast.survival(ahead)))


def with_external_weights():
    network = linear_network([0, 0, 0, 0])
    onnx.external_data_helper.set_external_data(network.graph.initializer[0], "weights.bin")
    return network


@pytest.mark.parametrize(
    ("network", "fault"),
    [
        (linear_network([0] * 6), "rows of 4 numbers"),
        (linear_network([0] * 4, kind=onnx.TensorProto.DOUBLE), "takes tensor.double"),
        (linear_network(np.zeros((4, 2))), r"gives shapes \[\[1, 2\]\]"),
        (linear_network([0] * 4, -1, "Sqrt"), "gives nan"),
        (with_external_weights(), "another file"),
        (onnx.ModelProto(doc_string="no graph"), "cannot be loaded"),
    ],
)
def test_a_network_that_cannot_serve_is_refused_when_it_is_loaded(network, fault):
    with pytest.raises(ValueError, match=fault):
        Network(network.SerializeToString(), features=1, interval=20)
