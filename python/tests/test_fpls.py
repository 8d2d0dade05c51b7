import multiprocessing
import pickle
import sys
import threading

import numpy as np
import pytest
from cropcurve import FPLS
from numpy.testing import assert_allclose
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

SLOPE = np.cos(np.linspace(0, np.pi, 12))


def sample(rows=200):
    random = np.random.default_rng(1)
    x = random.normal(size=(rows, 12)).cumsum(axis=1)
    return x, 3 + 0.5 * x @ SLOPE + random.normal(scale=0.1, size=rows)


def test_it_passes_scikit_learn_s_checks():
    check_estimator(FPLS())


def test_each_step_of_the_path_solves_the_paper_s_problem():
    x, y = sample()
    model = FPLS(4, spacing=0.5).fit(x, y)
    x, y = x - x.mean(axis=0), y - y.mean()
    k, r = x.T @ x * 0.5 / len(y), x.T @ y / len(y)
    for m in range(1, 5):
        basis, _ = np.linalg.qr(np.column_stack([np.linalg.matrix_power(k, power) @ r for power in range(m)]))
        slope = basis @ np.linalg.lstsq(k @ basis, r, rcond=None)[0]
        assert_allclose(model.path_[m], slope, atol=1e-6)
        assert_allclose(model.moment_norms_[m], np.linalg.norm(r - k @ slope) * 0.5**0.5, rtol=1e-6)


def test_with_every_component_it_is_least_squares_on_any_grid():
    x, y = sample()
    model, ols = FPLS(12, positions=np.arange(12) ** 2).fit(x, y), LinearRegression().fit(x, y)
    assert_allclose(model.predict(np.asfortranarray(x)), ols.predict(x))
    assert_allclose(model.slope_ * np.gradient(np.arange(12.0) ** 2), ols.coef_)


def test_it_defaults_to_cv_and_works_in_a_pipeline():
    x, y = sample()
    model = FPLS().fit(x, y)
    assert model.n_components_ == model.held_out_errors().argmin()
    search = GridSearchCV(make_pipeline(StandardScaler(), FPLS()), {"fpls__n_components": [1, 6]}).fit(x, y)
    assert search.best_params_ == {"fpls__n_components": 6}
    assert search.score(x, y) > 0.99


def test_inference_finds_the_truth_and_survives_a_pickle():
    x, y = sample()
    model = FPLS(spacing=0.5).fit(x, y, clusters=[f"plot {row // 4}" for row in range(200)])
    assert model.test().rejects and not model.test(SLOPE).rejects
    region = model.confidence_set(terms=3)
    assert region.kind == "bounded" and (region.lower < SLOPE).all() and (SLOPE < region.upper).all()
    assert model.confidence_set(terms=1).kind == "empty"
    bands = model.bands(draws=99)
    assert (bands.simultaneous_lower <= bands.lower).all() and (bands.lower < model.slope_).all()
    assert_allclose(pickle.loads(pickle.dumps(model)).bands(draws=99).upper, bands.upper)


def test_errors_are_python_s_own():
    x, y = sample()
    with pytest.raises(NotFittedError):
        FPLS().bands()
    for settings in [{"n_components": 0}, {"n_components": "best"}, {"spacing": -1}, {"positions": [1, 2]}]:
        with pytest.raises(ValueError):
            FPLS(**settings).fit(x, y)
    with pytest.raises(ValueError, match="constant"):
        FPLS().fit(x, np.ones(200))
    model = FPLS().fit(x, y)
    for call in [lambda: model.test([1.0]), lambda: model.bands(draws=-1), lambda: model.confidence_set(basis="x")]:
        with pytest.raises(ValueError):
            call()
    with pytest.raises(TypeError):
        model.bands(draws=2.5)


def fitted_slope():
    return FPLS().fit(*sample()).slope_


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_a_forked_process_can_fit_after_its_parent_has():
    expected = fitted_slope()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_allclose(pool.apply_async(fitted_slope).get(timeout=60), expected)


def test_the_gil_is_released():
    model, started, done = FPLS(8).fit(*sample(2000)), threading.Event(), threading.Event()

    def work():
        started.set()
        model.bands(draws=2000)
        done.set()

    # With so long an interval, this thread runs again only once the other gives the GIL up.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        started.wait()
        ran_meanwhile = not done.is_set()
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert ran_meanwhile
