import math

import numpy as np
import pytest

from bracelet.errors import InputError
from bracelet.power import Reader, estimate_reader


@pytest.mark.parametrize("grasps_per_hour", [30, 600, 5000])
def test_the_duty_is_that_of_a_timer_which_each_grasp_starts_again(grasps_per_hour):
    pauses_s = np.random.default_rng(0).exponential(3600 / grasps_per_hour, 200_000)
    duty = np.minimum(pauses_s, 1.5).sum() / pauses_s.sum()
    assert Reader(60, grasps_per_hour, 1.5).duty == pytest.approx(duty, rel=0.01)


def test_a_woken_reader_is_compared_with_one_that_is_always_on():
    got = estimate_reader(Reader(60, 24, 1.5), detector_ma=2)
    assert (got.total_ma, got.published_ma) == pytest.approx((2.6, 12.6), abs=0.01)
    assert got.always_on_ma == 60
    assert estimate_reader(Reader(60, 0), detector_ma=2).total_ma == 2


@pytest.mark.parametrize("given", [(0,), (math.nan,), (60, -1), (60, math.inf), (60, 1, 0)])
def test_impossible_figures_are_refused(given):
    with pytest.raises(InputError):
        Reader(*given)
