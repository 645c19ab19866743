"""The core's baseline, holds and releases, on efforts that are made up."""

import numpy as np
import pytest

from bracelet.core import ffi, lib

REST = 1000
TAKEN, RELEASED = lib.QB_GRASP_TAKEN, lib.QB_GRASP_RELEASED


class Hand:
    def __init__(self, flags=lib.QB_MODEL_STEADY, hop=4):
        gate, decision = {"rise_percent": 25, "linger_frames": 20}, {"hop_frames": hop}
        header = {"flags": flags, "gate": gate, "decision": decision}
        self.header = ffi.new("struct qb_model_header *", header)
        self.state = ffi.new("struct qb_grasp *")
        self.events = []

    def feel(self, effort, frames=1, verdict=None):
        """Returns the frames at which the network looks. It gives `verdict` at the first."""
        looks = []
        for frame, each in enumerate(np.broadcast_to(effort, frames)):
            look = lib.qb_grasp_put(self.state, self.header, int(each), frame)
            looks += [frame] * look
            if look or lib.qb_grasp_owes(self.state):
                decided = looks == [frame] and verdict is not None
                gesture = ffi.new("struct qb_gesture *", {"label": verdict or 0, "confidence": 200})
                if lib.qb_grasp_report(self.state, decided, gesture):
                    self.events.append(gesture.label)
        return looks


def holding(**changes):
    hand = Hand(**changes)
    hand.feel(REST, 60)
    hand.feel(5 * REST, 120, TAKEN)
    assert hand.events == [TAKEN]
    assert hand.state.holding
    return hand


@pytest.mark.parametrize("effort", [0, REST, 50 * REST, 2**32 - 1])
def test_the_first_frames_are_no_movement_whatever_their_effort(effort):
    hand = Hand()
    assert hand.feel(0, 12) + hand.feel(effort, 300) == []


def test_it_is_ready_within_a_third_of_a_second():
    hand = Hand()
    hand.feel(REST, 20)
    assert hand.feel(3 * REST, 8)


def test_a_swing_that_is_under_way_on_waking_is_a_movement():
    hand = Hand(flags=0)
    hand.feel(REST)
    assert hand.feel(3 * REST, 8)


@pytest.mark.parametrize("gain", [0.1, 10])
def test_the_baseline_follows_a_slow_change_and_movements_still_show(gain):
    hand = Hand()
    assert hand.feel(np.geomspace(REST, gain * REST, 3600), 3600) == []
    assert hand.feel(2.5 * gain * REST, 8)


def test_after_a_sudden_change_the_network_soon_stops_looking():
    hand = Hand()
    hand.feel(REST, 60)
    assert 0 < hand.feel(4 * REST, 600)[-1] < 120


def test_a_single_look_comes_at_its_time():
    hand = Hand(hop=0)
    hand.feel(REST, 60)
    assert hand.feel(9 * REST, 600) == [12]


@pytest.mark.parametrize("after", [REST // 2, REST, 3 * REST // 2])
def test_letting_go_is_reported_though_rest_is_not_what_it_was(after):
    hand = holding()
    hand.feel(after, 20)
    assert hand.events == [TAKEN, RELEASED]
    assert not hand.state.holding


def test_a_hold_outlasts_a_weaker_grip_and_a_short_lapse():
    hand = holding()
    for effort, frames in (3 * REST, 600), (REST, 4), (3 * REST, 600):
        hand.feel(effort, frames)
    assert hand.events == [TAKEN]


def test_without_a_steady_signal_only_the_network_sees_the_release():
    hand = holding(flags=0)
    hand.feel(REST, 600)
    assert hand.events == [TAKEN]
    for _ in range(2):
        hand.feel(5 * REST, 30, RELEASED)
        hand.feel(REST, 200)
    assert hand.events == [TAKEN, RELEASED]


def test_no_hold_lasts_beyond_a_minute():
    hand = holding()
    hand.feel(5 * REST, 3400)
    assert hand.events == [TAKEN]
    hand.feel(5 * REST, 200)
    assert hand.events == [TAKEN, RELEASED]


def test_a_second_grasp_follows_the_release_of_the_first():
    hand = holding()
    hand.feel(20 * REST, 10, TAKEN)
    assert hand.events == [TAKEN, RELEASED, TAKEN]


def test_one_movement_is_one_grasp_however_often_the_network_says_so():
    hand = Hand()
    hand.feel(REST, 60)
    for effort in 5 * REST, 10 * REST:
        hand.feel(effort, 70, TAKEN)
    assert hand.events == [TAKEN]


def test_starting_afresh_releases_once():
    hand = holding()
    for _ in range(2):
        lib.qb_grasp_start(hand.state)
        hand.feel(5 * REST, 100)
        assert hand.events == [TAKEN, RELEASED]
