"""EADMM's three modules, on each backbone."""

import numpy as np
import pytest

from asktell.algorithms.papers.eadmm import _local_search
from asktell.algorithms.papers.eadmm._algorithm import CONSTRAINED, FREE
from asktell.algorithms.papers.eadmm._local_search import PROBE, Searches
from tests.support.steps import INF, algorithm, members, observed, request

BACKBONES = ["eadmm-nsga2", "eadmm-ibea", "eadmm-moead"]
ORDERED, REAL = np.zeros(2, bool), np.zeros(2, np.int64)
EVEN = np.array([[6, 0], [4, 2], [2, 4], [0, 6.0]])


def started(name="eadmm-nsga2", first=None, **options):
    eadmm = algorithm(name, **{"population": 4} | options)
    state = eadmm.start()
    eadmm.observe(state, observed(members(EVEN) if first is None else first))
    return eadmm, state


def ids(population):
    return sorted(set(population.members.ids.tolist()))


@pytest.mark.parametrize("backbone", BACKBONES)
def test_module_1_heeds_the_checks_and_module_2_ignores_them(backbone):
    eadmm, state = started(backbone)
    eadmm.observe(state, observed(members(EVEN / 2, [1] * 4, first_id=4)))
    assert ids(state.constrained) == sorted(eadmm.survivors(state)) == [0, 1, 2, 3]
    assert set(ids(state.free)) <= {4, 5, 6, 7}


@pytest.mark.parametrize("backbone", BACKBONES)
def test_module_1_prefers_fewer_failed_checks_and_then_better_objectives(backbone):
    eadmm, state = started(backbone, members(EVEN, [2] * 4))
    eadmm.observe(state, observed(members(EVEN * 3, [1] * 4, first_id=4)))
    assert set(state.constrained.members.cv) == {1}
    eadmm.observe(state, observed(members(EVEN * 2, [1] * 4, first_id=8)))
    assert set(ids(state.constrained)) <= {8, 9, 10, 11}


def test_module_2_keeps_no_design_that_lacks_objectives():
    eadmm, state = started(first=members(EVEN, [2] * 4))
    eadmm.observe(state, observed(members([[INF, INF]] * 4, [1] * 4, first_id=4)))
    assert ids(state.free) == [0, 1, 2, 3]


def test_nsga2_keeps_the_loneliest_design_and_ibea_the_one_that_gains_most():
    """1 has the widest gap around it, but gains almost nothing over 0. 2 is the knee."""
    F = np.array([[0, 10], [0.9, 9.9], [1, 1], [1.1, 0.95], [10, 0]])
    kept = {name: sorted(algorithm(name, population=4).best(F, np.zeros(5))) for name in BACKBONES[:2]}
    assert kept == {"eadmm-nsga2": [0, 1, 3, 4], "eadmm-ibea": [0, 2, 3, 4]}


def test_the_populations_take_turns_to_breed():
    eadmm, state = started(mutation_eta=1000)
    state.constrained.members, state.free.members = (members(EVEN, U=[[at, at]] * 4) for at in (0.1, 0.9))
    U, tickets = eadmm.mate(state, request(12, first=4))
    assert tickets[:, 2].tolist() == [CONSTRAINED] * 4 + [FREE] * 4 + [CONSTRAINED] * 4
    assert (U[:, 0] > 0.5).tolist() == (tickets[:, 2] == FREE).tolist()


@pytest.mark.parametrize("backbone", BACKBONES)
def test_module_1_alone_has_no_second_population_and_no_probes(backbone):
    eadmm, state = started(backbone, module_1_only=True)
    eadmm.observe(state, observed(members(EVEN / 2, [1] * 4, first_id=4), [[0, 0, CONSTRAINED]] * 4))
    assert (state.free.members.size, state.searches.left.any()) == (0, False)
    assert set(eadmm.mate(state, request(12)).tickets[:, 2]) == {CONSTRAINED}


@pytest.mark.parametrize(("source", "opens"), [(CONSTRAINED, True), (FREE, False)])
def test_only_children_of_module_1_open_a_search_which_then_gets_its_share_of_the_trials(source, opens):
    eadmm, state = started(local_share=0.3)
    eadmm.observe(state, observed(members(EVEN / 2, [1] * 4, first_id=4), [[-1, -1, source]] * 4))
    assert (state.searches.centre_ids.tolist(), state.offspring.size) == ([4] if opens else [-1], 0)
    assert (eadmm.mate(state, request(100)).tickets[:, 2] == PROBE).mean() == pytest.approx(0.3 * opens, abs=0.02)


def opened(children, free=((2, 2),), cv=(0, 0, 1, 1), n_checks=1):
    searches = Searches.none(3, 2)
    constrained = members([[5, 5]] * 4, cv, [[0.9, 0.9], [0.9, 0.8], [0, 0], [0, 1]])
    _local_search.open_searches(searches, children, constrained, members(free, [1]), n_checks, ORDERED)
    return searches


def child(F=(1, 1), cv=1):
    return members([F], [cv], [[0.2, 0.2]], first_id=10)


@pytest.mark.parametrize(
    ("candidate", "free", "opens"),
    [
        (child(), (2, 2), True),
        (child(cv=0), (2, 2), False),
        (child((4, 4)), (2, 2), False),
        (child((2, 2)), (2, 2), False),
        (child((1, 3)), (2, 2), False),
        (child((6, 6)), (9, 9), False),
    ],
)
def test_a_search_opens_around_an_infeasible_child_that_beats_both_populations(candidate, free, opens):
    assert opened(candidate, [free]).centre_ids.tolist() == [10 if opens else -1, -1, -1]


def test_each_such_child_gets_a_slot_while_there_are_any():
    assert opened(members([[1, 1]] * 5, [1] * 5, first_id=10)).centre_ids.tolist() == [10, 11, 12]


def test_a_search_ranks_designs_by_equation_13():
    """Rho is the feasible share times the number of checks."""
    searches = opened(child(), cv=(0, 0, 1, 3), n_checks=3)
    assert (searches.rho[0], opened(child(), cv=(0, 1, 1, 1)).rho[0]) == (1.5, 0.25)
    assert searches.costs[0] == pytest.approx([1 + 1.5 * 0.08, 1.5 * 0.85, 1.5 * 0.98, 3 + 1.5 * 0.68])
    assert searches.designs[0].tolist() == [[0, 0], [0.9, 0.8], [0.9, 0.9], [0, 1]]


def probes(searches, count, first=0):
    return _local_search.probes(searches, np.zeros(1, np.int64), 1, first + np.arange(count), 0, REAL, ORDERED, 1000.0)


def test_probes_lie_between_a_kept_design_and_the_centre():
    searches = opened(child())
    searches.designs[0] = [0.8, 0.5]
    U, tickets = probes(searches, 200)
    along = (U - 0.2) / [0.6, 0.3]
    assert np.abs(along[:, 0] - along[:, 1]).max() < 0.05
    assert np.quantile(along[:, 0], [0, 0.5, 1]) == pytest.approx([0, 0.5, 1], abs=0.1)
    assert {tuple(ticket) for ticket in tickets.tolist()} == {(0, 10, PROBE)}


def test_probes_favour_the_better_kept_designs():
    searches = opened(child())
    searches.designs[0] = [[1, 0.2], [0.2, 1], [0.2, 1], [0.2, 1]]
    U, _ = probes(searches, 400)
    assert (U[:, 0] > U[:, 1]).mean() == pytest.approx(7 / 16, abs=0.07)


def test_a_search_closes_in_on_the_nearest_feasible_design_and_ends():
    searches = opened(child())
    for trial in range(8):
        U, tickets = probes(searches, 1, trial)
        _local_search.take_probes(searches, members([[1, 1]], U[:, 0] < 0.5, U), tickets, 1, ORDERED)
    assert searches.left[0] == 0
    assert 0.5 <= searches.designs[0, 0, 0] < 0.65  # the feasible design nearest to the centre has 0.5


@pytest.mark.parametrize("ticket", [(0, 99, PROBE), (0, 10, FREE), (1, -1, PROBE), (7, 10, PROBE)])
def test_a_result_that_is_no_probe_of_a_running_search_leaves_it_alone(ticket):
    searches = opened(child())
    before = [part.copy() for part in searches]
    _local_search.take_probes(searches, child(cv=0), np.array([ticket]), 1, ORDERED)
    assert all(map(np.array_equal, searches, before))


def test_another_choice_counts_as_a_whole_range_in_13():
    searches, kept = Searches.none(1, 2), members([[5, 5]], U=[[0.7, 0.2]])
    _local_search.open_searches(searches, child(), kept, kept, 1, np.ones(2, bool))
    assert searches.costs[0, 0] == 1


def test_while_nothing_is_feasible_probes_look_far():
    near, far = opened(child()), opened(child(), cv=[1] * 4)
    near.designs[0] = far.designs[0] = 0.2
    assert np.abs(probes(far, 200)[0] - 0.2).mean() > 4 * np.abs(probes(near, 200)[0] - 0.2).mean()


def test_without_a_share_for_probes_no_search_opens():
    eadmm, state = started(local_share=0)
    eadmm.observe(state, observed(members(EVEN / 2, [1] * 4, first_id=4), [[-1, -1, CONSTRAINED]] * 4))
    assert not state.searches.left.any()


@pytest.mark.parametrize(("source", "subproblem"), [(CONSTRAINED, 0), (PROBE, 3)])
def test_on_moead_a_child_competes_near_its_subproblem_and_a_probe_near_its_objectives(source, subproblem):
    eadmm, state = started("eadmm-moead", members(EVEN, [1] * 4), neighbours=2, locality=1)
    toward = state.constrained.members.F[3]
    eadmm.absorb(state, observed(members([toward], first_id=9), [[0, 0, source]]))
    assert state.constrained.members.ids[subproblem] == 9


def test_module_1_on_moead_takes_its_scale_from_designs_that_fail_no_more_than_its_own():
    eadmm, state = started("eadmm-moead")
    eadmm.renew(state.constrained, members([[60, -1]], [1], first_id=4), constrained=True)
    assert state.constrained.span.tolist() == pytest.approx([6, 6])
