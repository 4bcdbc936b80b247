import os
import subprocess
import sys

import numpy as np
import pytest

from cohortrisk.errors import InputError
from cohortrisk.stats.weibull import lifelines_engine, newton
from cohortrisk.stats.weibull.failure import FitError
from cohortrisk.stats.weibull.fit import fit_weibull


def draw(seed, people=1200, theta1=0.0):
    """mu = 3 - 0.5 x + 0.3 flag and ln sigma = -0.3 + theta1 mu, censored at 12."""
    random = np.random.default_rng(seed)
    terms = {"x": random.normal(size=people), "flag": (random.random(people) < 0.2) * 1.0}
    mu = 3 - 0.5 * terms["x"] + 0.3 * terms["flag"]
    time = np.exp(mu + np.exp(-0.3 + theta1 * mu) * np.log(random.exponential(size=people)))
    return terms, np.minimum(time, 12), time < 12


@pytest.mark.parametrize(("scale", "theta1"), [("constant", []), ("linked", [-0.2])])
def test_intervals_cover_the_truth_95_times_in_100(scale, theta1):
    fits = [fit_weibull(*draw(seed, 1200, *theta1), scale, "newton") for seed in range(300)]
    errors = np.array([list(fit.estimates.values()) for fit in fits]) - [3, -0.5, 0.3, -0.3, *theta1]
    covered = np.abs(errors) < 1.96 * np.sqrt([fit.covariance.diagonal() for fit in fits])
    assert covered.mean(axis=0) == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 300))


def test_lifelines_returns_a_fitter_that_predicts_our_risks():
    import pandas as pd

    terms, time, event = draw(1, theta1=-0.2)
    centred = pd.DataFrame({name: x - x.mean() for name, x in terms.items()}).assign(Intercept=1.0).head(5)
    for scale in ("constant", "linked"):
        fit, ours = (fit_weibull(terms, time, event, scale, engine) for engine in ("auto", "newton"))
        theirs = 1 - fit.fitter.predict_survival_function(centred, times=[10]).to_numpy()[0]
        assert theirs == pytest.approx(ours.risk(ours.location(terms, len(time)), 10)[:5], rel=1e-5)


def test_if_lifelines_disagrees_auto_keeps_newtons_answer_and_says_so(monkeypatch):
    monkeypatch.setattr(lifelines_engine, "AGREEMENT", 0)
    assert fit_weibull(*draw(1), engine="auto").engine == "newton"
    with pytest.raises(FitError, match="engine: newton"):
        fit_weibull(*draw(1), engine="lifelines")


@pytest.mark.parametrize("scale", ["constant", "linked"])
def test_starting_from_a_sample_finds_the_same_maximum(scale, monkeypatch):
    terms, time, event = draw(2, 20_000)
    terms["rare"] = np.zeros(len(time))
    terms["rare"][[np.flatnonzero(event)[1], *np.flatnonzero(~event)[:40]]] = 1  # Its event is not sampled.
    direct = fit_weibull(terms, time, event, scale, "newton")
    monkeypatch.setattr(newton, "SAMPLE_SIZE", 500)
    assert fit_weibull(terms, time, event, scale, "newton").estimates == pytest.approx(
        direct.estimates, abs=1e-6
    )


def test_whole_weights_equal_repeated_rows():
    terms, time, event = draw(3)
    weight = np.random.default_rng(3).integers(1, 4, len(time))
    rows = np.repeat(np.arange(len(time)), weight)
    repeated = fit_weibull(
        {t: x[rows] for t, x in terms.items()}, time[rows], event[rows], "linked", "newton"
    )
    weighted = fit_weibull(terms, time, event, "linked", "newton", weight)
    assert weighted.estimates == pytest.approx(repeated.estimates, abs=1e-6)
    assert weighted.log_likelihood == pytest.approx(repeated.log_likelihood)


def test_constant_and_collinear_terms_are_left_out():
    terms, time, event = draw(4)
    more = {"one": np.ones(len(time)), "sum": 2 * terms["x"] + terms["flag"], "other": 1 - terms["flag"]}
    fit = fit_weibull(terms | more, time, event, engine="newton")
    assert (fit.constant, fit.aliased) == ({"one": 1}, {"sum": ["x", "flag"], "other": ["flag"]})
    assert fit.estimates == pytest.approx(fit_weibull(terms, time, event, engine="newton").estimates)


@pytest.mark.parametrize("value", [-999, -1e7])
def test_a_far_outlier_of_no_risk_changes_nothing_and_is_not_separation(value):
    terms, time, event = draw(5)
    without = fit_weibull(terms, time, event, engine="newton")
    terms = {"x": np.append(terms["x"], value), "flag": np.append(terms["flag"], 0)}
    fit = fit_weibull(terms, np.append(time, 12), np.append(event, 0), engine="newton")
    assert fit.estimates == pytest.approx(without.estimates, abs=1e-5)


def test_separation_is_found_exactly_when_a_cell_has_no_events():
    verdicts = set()
    for seed in range(60):
        terms, time, event = draw(seed, 80)
        female = np.arange(80) % 2 * 1.0
        terms |= {"female": female, "both": female * terms["flag"]}
        cells = [event[(female == i) & (terms["flag"] == j)] for i in (0, 1) for j in (0, 1)]
        verdicts.add(separated := not all(cell.any() for cell in cells))
        if separated:
            with pytest.raises(FitError, match="Separation.*'both'"):
                fit_weibull(terms, time, event, engine="newton")
        else:
            assert fit_weibull(terms, time, event, engine="newton").covariance.diagonal().max() < 5
    assert verdicts == {True, False}


@pytest.mark.parametrize("scale", ["constant", "linked"])
def test_data_with_no_maximum_give_no_coefficients(scale):
    terms, time, event = draw(6)
    cases = {
        "Too few events": ({}, [9900, 9950, 10000, 10050, 10100], [0, 0, 1, 0, 0]),
        "Too few events to": (terms, time, np.zeros(len(time))),
        "did not converge": (terms, np.full(len(time), 10), event),
        "did not converge.": (terms, np.exp(terms["x"]), np.ones(len(time))),
        "Separation.* 'flag' have": (terms, time, event & (terms["flag"] == 0)),
    }
    for message, data in cases.items():
        with pytest.raises(FitError, match=message):
            fit_weibull(*data, scale, "newton")


@pytest.mark.parametrize(
    ("terms", "time", "event", "message"),
    [
        ({"x": [1, np.nan]}, [1, 2], [1, 0], "'x' needs one finite value"),
        ({"x": [1]}, [1, 2], [1, 0], "'x' needs one finite value"),
        ({}, [0, 2], [1, 0], "must be above 0"),
        ({}, [1, 2], [1, 2], "must be 0 or 1"),
        ({"theta0": [1, 2]}, [1, 2], [1, 0], "is a parameter"),
    ],
)
def test_bad_arrays_are_refused(terms, time, event, message):
    with pytest.raises(InputError, match=message):
        fit_weibull(terms, time, event)


def test_the_number_of_threads_changes_no_digit(root):
    script = (
        "from tests.stats.weibull.test_fit import *; data = draw(1, 50_000); import numpy as np;"
        "from cohortrisk.stats.sampling import independent_clusters;"
        "fit = fit_weibull(*data, 'linked', 'newton', design=independent_clusters(np.arange(50_000) // 3));"
        "print(fit.estimates, fit.covariance.tolist())"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=root, env=os.environ | {"OPENBLAS_NUM_THREADS": n}
        )
        for n in "12"
    }
    assert len(printed) == 1
