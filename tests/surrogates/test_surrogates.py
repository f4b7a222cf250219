import moocore
import numpy as np
import pytest

from asktell.surrogates._classifier import Classifier
from asktell.surrogates._gain import Gain
from asktell.surrogates._kernel import Kernel, inverse_root
from asktell.surrogates._regression import PRIOR, GaussianProcess, Regression

pytestmark = pytest.mark.filterwarnings("error")
ORDERED = np.zeros(3, dtype=bool)


def designs(count, seed=0):
    return np.random.default_rng(seed).random((count, 3))


def fitted(X, y):
    return Regression(X, y, Regression.fit(X, y, ORDERED), ORDERED)


def predicted(model, X):
    return model.warp.undo(model.predict(X)[0])


def test_the_tangent_matches_finite_differences_for_several_outputs_in_a_basis():
    X, new, basis = designs(30), designs(5, 1), np.eye(3) + designs(3, 3)
    Y = np.column_stack([np.exp(4 * X[:, 0] - 3 * X[:, 1] * X[:, 2]), X[:, 0] * X[:, 1]])
    model = GaussianProcess(X, Y, PRIOR.centre(3), ORDERED, pending=designs(2, 2), basis=basis)
    values, slopes = model.tangent(new)
    differences = [(model.mean(new + h) - model.mean(new - h)) / 2e-4 for h in 1e-4 * np.eye(3)]
    assert values == pytest.approx(model.predict(new)[0])
    assert slopes == pytest.approx(np.transpose(differences, (1, 2, 0)), rel=1e-3, abs=1e-7)


def test_the_gradient_of_the_likelihood_matches_finite_differences():
    X, y, unordered = designs(20), designs(20, 1)[:, 0], np.array([False, False, True])
    X[:, 2] = np.floor(X[:, 2] * 3)

    def matrix(hyperparameters):
        kernel = Kernel(hyperparameters, X, unordered)
        return kernel(kernel.points(X), kernel.points(X)) + kernel.noise * np.eye(len(X))

    def log_likelihood(hyperparameters):
        return -(y @ np.linalg.solve(matrix(hyperparameters), y) + np.linalg.slogdet(matrix(hyperparameters))[1]) / 2

    at = np.log([0.4, 0.9, 1.5, 0.3, 0.2, 0.1, 0.05])
    inverse, kernel = np.linalg.inv(matrix(at)), Kernel(at, X, unordered)
    points, sensitivity = kernel.points(X), np.outer(inverse @ y, inverse @ y) - inverse
    gradient = kernel.likelihood_gradient(points, *kernel.parts(points, points)[1:], sensitivity)
    differences = [(log_likelihood(at + h) - log_likelihood(at - h)) / 2e-6 for h in 1e-6 * np.eye(7)]
    assert gradient == pytest.approx(differences, rel=1e-4)


def test_choices_are_all_equally_far_apart():
    X = np.array([[0.1], [0.3], [0.9]])
    kernel = Kernel(np.zeros(5), X, np.array([True]))
    K = kernel(kernel.points(X), kernel.points(X))
    assert K[0, 1] == K[0, 2] == K[1, 2] < 1


def test_a_bowl_in_thirty_variables_is_known_from_eighty_results():
    X, unseen = np.split(np.random.default_rng(0).random((180, 30)), [80])
    centre, ordered = np.linspace(0.2, 0.8, 30), np.zeros(30, dtype=bool)
    y, truth = (np.square(points - centre).sum(axis=1) for points in (X, unseen))
    assert (
        np.abs(Regression(X, y, Regression.fit(X, y, ordered), ordered).median(unseen) - truth).max() < truth.std() / 20
    )


def test_idle_variables_get_long_length_scales():
    X = np.random.default_rng(0).random((80, 20))
    lengths = Regression.fit(X, np.sin(5 * X[:, 0] * X[:, 1]) + X[:, 2], np.zeros(20, dtype=bool))[:20]
    assert np.median(lengths[3:]) > lengths[:2].max() + np.log(20)


def test_a_gap_in_one_of_the_outputs_that_share_a_kernel_is_not_taken_for_a_value():
    X = designs(40)
    Y = np.column_stack([X.sum(axis=1), 5 + X[:, 0] - X[:, 1]])
    model = GaussianProcess(X, np.where(np.arange(80).reshape(40, 2) % 6 == 1, np.nan, Y), PRIOR.centre(3), ORDERED)
    assert model.warp.undo(model.mean(X)) == pytest.approx(Y, abs=0.1)  # a gap filled with the mean is off by 0.7


def test_a_singular_matrix_still_has_a_root():
    assert np.isfinite(inverse_root(np.ones((5, 5)))).all()


def test_an_output_that_spans_decades_is_predicted_well_at_its_small_end():
    def deflection(X):
        return 1 / ((0.1 + X[:, 0]) ** 3 * (0.2 + X[:, 1]))

    X, unseen = designs(60), designs(200, 1)
    errors = predicted(fitted(X, deflection(X)), unseen) / deflection(unseen) - 1
    assert np.median(np.abs(errors)) < 0.02


def test_values_that_pile_up_at_zero_do_not_bend_the_scale():
    X = np.clip(designs(60) * 1.6 - 0.3, 0, 1)
    y = np.cos(X[:, 0] * np.pi / 2) * (1 + X[:, 1])
    assert fitted(X, y).warp.gap > np.ptp(y) / 2


def test_units_and_origin_do_not_change_a_prediction():
    X, unseen = designs(30), designs(10, 1)
    y = np.exp(3 * X[:, 0]) + X[:, 1]
    assert (predicted(fitted(X, 1e9 * y - 7e9), unseen) + 7e9) / 1e9 == pytest.approx(predicted(fitted(X, y), unseen))


def test_repeated_noisy_measurements_are_averaged():
    X = np.repeat(designs(15), 6, axis=0)
    truth = X[:, 0] + X[:, 1] ** 2
    y = truth + np.random.default_rng(1).normal(0, 0.1, len(X))
    assert np.std(fitted(X, y).smoothed() - truth) < 0.05


def test_left_out_predictions_do_not_see_their_own_value():
    X = designs(30)
    y = X.sum(axis=1)
    y[7] += 0.5
    assert fitted(X, y).left_out()[7] == pytest.approx(X[7].sum(), abs=0.1)


def test_a_pending_design_lowers_the_spread_and_leaves_the_mean():
    X, pending = designs(12), designs(1, 1)
    y = np.sin(5 * X).sum(axis=1)
    (mean, spread), (new_mean, new_spread) = (
        GaussianProcess(X, y[:, None], PRIOR.centre(3), ORDERED, pending=given).predict(pending)
        for given in (None, pending)
    )
    assert new_mean == pytest.approx(mean)
    assert new_spread < spread / 3


def test_the_classifier_finds_a_curved_boundary_and_knows_where_it_is_unsure():
    def passes(X):
        return X[:, 0] * X[:, 1] > 0.2

    X, unseen = designs(100), designs(1000, 1)
    chance = np.exp(Classifier(X, passes(X), Classifier.fit(X, passes(X), ORDERED), ORDERED).log_chance(unseen))
    right = (chance > 0.5) == passes(unseen)
    assert right.mean() > 0.94
    assert right[np.abs(chance - 0.5) > 0.45].mean() > 0.995


def test_the_classifier_takes_opposite_verdicts_on_one_design():
    X, passed = np.repeat(designs(5), 4, axis=0), np.tile([True, False], 10)
    chance = np.exp(Classifier(X, passed, Classifier.fit(X, passed, ORDERED), ORDERED).log_chance(X))
    assert chance == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_gains_are_in_proportion_to_the_exact_hypervolume(m):
    rng = np.random.default_rng(0)
    front = rng.uniform(0.2, 0.7, (8, m))
    points = np.vstack([np.full(m, 0.75), np.full(m, 0.9), np.linspace(1.0, 0.6, m), front[0] * 0.99])

    def volume(leads):
        return leads.max() if m == 1 else moocore.hypervolume(-leads, ref=np.zeros(m))

    exact = np.array([volume(np.vstack([front, point])) - volume(front) for point in points])
    gains = np.mean([Gain(front, rng).expected(points[:, :, None].copy(), np.ones(1)) for _ in range(20)], axis=0)
    assert gains / gains.sum() == pytest.approx(exact / exact.sum(), rel=0.1, abs=1e-12)
