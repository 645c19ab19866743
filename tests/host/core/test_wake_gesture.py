"""The wake gesture, through the core."""

from dataclasses import replace

import numpy as np
import pytest

from bracelet.data import GESTURES
from bracelet.errors import InputError
from bracelet.evaluation.waking import listen
from bracelet.model import Detection
from bracelet.synth import Conditions, Wearer

POSES = {
    "level": (0, 0, 1),
    "palm up": (0, 0, -1),
    "thumb up": (0, 1, 0),
    "hanging": (-1, 0, 0),
    "raised": (1, 0, 0),
}


def joined(*recordings):
    samples = np.vstack([each.samples for each in recordings])
    return replace(recordings[0], samples=samples, intervals=())


@pytest.mark.parametrize("wrist", ["left", "right"])
@pytest.mark.parametrize("pose", POSES)
def test_it_is_heard_in_any_pose_soon_after_its_end(pose, wrist):
    wearers = [Wearer(seed, conditions=Conditions(wrist=wrist)) for seed in range(100, 120)]
    made = [wearer.wake(POSES[pose]) for wearer in wearers]
    delays_s = [at - each.intervals[0].end_s for each in made for at in listen(each).wakes_s]
    assert len(delays_s) >= 18
    assert 0 < min(delays_s) <= max(delays_s) < 0.2


@pytest.mark.parametrize("activity", ["walking", "typing", "reaching", "fidgeting"])
def test_everyday_movement_does_not_wake_it(activity):
    assert listen(Wearer(100).everyday(60, activity)).seconds == 0


def test_gestures_do_not_wake_it_and_are_not_heard():
    heard = listen(Wearer(100).perform(GESTURES), [Detection("make_fist", 5, 1)])
    assert (heard.wakes_s, heard.detections) == ((), ())


def test_it_listens_until_30_s_after_the_last_gesture():
    wearer = Wearer(100)
    stream = joined(wearer.wake(), wearer.rest(100))
    gestures = [Detection("make_fist", at_s, 1) for at_s in (1, 20, 45, 80)]
    heard = listen(stream, gestures)
    assert heard.detections == tuple(gestures[1:3])
    assert heard.wakes_s[0] + heard.seconds == pytest.approx(75, abs=0.1)


def test_made_again_while_it_listens_it_is_not_taken_for_a_gesture():
    wearer = Wearer(100)
    first, again = wearer.wake(), wearer.wake()
    end_s = first.duration_s + again.intervals[0].end_s
    gestures = [Detection("wave_left", end_s + after_s, 1) for after_s in (-0.1, 0.4, 1.0)]
    assert listen(joined(first, again), gestures).detections == (gestures[2],)


def test_a_recording_without_acceleration_is_refused():
    with pytest.raises(InputError, match="no acceleration"):
        listen(replace(Wearer(100).rest(1), channels=("qvar_ch0",)))
