import numpy as np
import pandas as pd
import pytest

from support.data import hourly, unit_space
from windrel import InputError, MarkovModel, StateSpace
from windrel.core.sojourns import Sojourns
from windrel.core.states import count_transitions


def test_cut_in_and_cut_out_join_the_edges():
    space = StateSpace(width=2, count=4, cut_in=3, cut_out=25)
    assert space.lower.tolist() == [0, 2, 3, 4, 6, 25]
    assert space.working.tolist() == [False, False, True, True, True, False]
    assert space.encode([0, 2.99, 3, 24.99, 25, 99, np.nan, -1]).tolist() == [
        0,
        1,
        2,
        4,
        5,
        5,
        -1,
        -1,
    ]


def test_an_edge_is_not_doubled_by_rounding():
    space = StateSpace(width=0.1, count=6, cut_in=0.3, cut_out=None)
    assert len(space) == 6
    assert space.encode([0.3]).tolist() == [3]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"edges": [1, 2]}, "start at 0"),
        ({"edges": [0, 2, 2]}, "rise"),
        ({"edges": [0, 2], "width": 1}, "not both"),
        ({"width": 0}, "width"),
        ({"count": 500}, "from 2 to 64"),
        ({"cut_in": 5, "cut_out": 4}, "above cut_in"),
        ({"cut_in": 0, "cut_out": None}, "never stops"),
    ],
)
def test_bad_states_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        StateSpace(**arguments)


def test_nothing_is_counted_across_a_gap():
    assert count_transitions(np.array([0, 0, -1, 1, 1]), 2).tolist() == [[1, 0], [0, 1]]


def test_absent_rows_of_a_users_series_are_gaps():
    full = hourly(np.tile([0.5, 0.5, 0.5, 1.5, 1.5, 1.5, np.nan, 1.5, 1.5, 0.5, np.nan], 20))
    fits = [MarkovModel.fit(each, unit_space(2), "holding") for each in (full, full.dropna())]
    np.testing.assert_allclose(fits[0].generator, [[-1 / 3, 1 / 3], [1 / 4, -1 / 4]])
    np.testing.assert_allclose(fits[1].generator, fits[0].generator)
    with pytest.raises(InputError, match="DatetimeIndex"):
        MarkovModel.fit(pd.Series([1.0, 2.0]), unit_space(2))


def test_the_index_weights_by_duration_and_rounds_ties_up():
    sojourns = Sojourns.of(np.array([5, 1, 2, 0, 0, 0, 3, -1, 2, 1, 0]))
    assert sojourns.depth.tolist() == [-1, 0, 1, 2, 3, -1, 0, 1]
    assert sojourns.following.tolist() == [1, 2, 0, 3, -1, 1, 0, -1]
    assert sojourns.index(memory=1).tolist() == [-1, -1, -1, 2, 1, -1, -1, -1]  # 1.5, then 0.5
