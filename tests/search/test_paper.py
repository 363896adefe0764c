import numpy as np
import pytest

from fmssim.model.errors import InputError
from fmssim.search.paper import PaperColony, run_paper_colony
from fmssim.search.parameters import PaperParameters
from tests.search.tours import one_step_jobs, task_of
from tests.shops import shop_of

# After a random first operation, an ant chooses between a time of 1 and a time of 3.
FORK = shop_of(
    machines=["M1", "M2"], jobs={"J": {"operations": [{"times": {"M1": 1}}, {"times": {"M1": 1, "M2": 3}}]}}
)


def share_of_quick_choices(colony, p0):
    return np.mean([colony.run_ant(ant, p0, None).path[2] == 1 for ant in range(1500)])


def expected_share(probability, p0):
    """The likeliest node is taken if neither escape applies, and by either escape half of the time."""
    return p0 * probability + (1 - p0 * probability) / 2


@pytest.mark.parametrize("p0", [0, 0.5, 1])
def test_the_choice_of_a_node_follows_equation_4_and_both_escapes(p0):
    colony = PaperColony(task_of(FORK), PaperParameters(beta=1, visibility="spt"))
    assert share_of_quick_choices(colony, p0) == pytest.approx(expected_share(3 / 4, p0), abs=0.035)


def test_trails_follow_equations_1_to_3():
    colony = PaperColony(task_of(FORK), PaperParameters(beta=0, rho=0.5, q=2, c=4))
    quick = next(result for ant in range(99) if (result := colony.run_ant(ant, 0, None)).path[2] == 1)
    colony.lay_trails([quick], cycle=1)  # 4 / 2 + 2 / 2 = 3 against 2
    colony.lay_trails([quick, quick], cycle=2)  # 3 / 2 + 2 = 3.5 against 1
    assert share_of_quick_choices(colony, 1) == pytest.approx(expected_share(3.5 / 4.5, 1), abs=0.025)


def test_branching_counts_the_strong_arcs():
    colony = PaperColony(task_of(FORK), PaperParameters())
    result = colony.run_ant(0, 0, None)
    assert colony.branching(result.path) == 3
    colony.lay_trails([result], cycle=1)
    assert colony.branching(result.path) == 1


@pytest.mark.parametrize("rho", [0, 1])
@pytest.mark.parametrize("visibility", ["lpt", "lrpt", "spt", "work-per-time"])
def test_times_of_zero_and_extreme_evaporation_do_no_harm(rho, visibility):
    shop = shop_of(machines=["M1", "M2"], jobs=one_step_jobs(A={"times": {"M1": 0, "M2": 5}}))
    outcome = run_paper_colony(
        task_of(shop, iterations=5, bound=-1), PaperParameters(rho=rho, visibility=visibility)
    )
    assert (outcome.best[0].score.value, outcome.candidates_simulated) == (0, 100)


def test_a_shop_above_the_size_limit_is_refused():
    shop = shop_of(machines=["M"], jobs={"J": {"quantity": 10_001, "operations": [{"times": {"M": 1}}]}})
    with pytest.raises(InputError, match=r"at most 10,000 options.*has 10,001"):
        run_paper_colony(task_of(shop, iterations=1), PaperParameters())
