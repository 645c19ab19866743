"""Real recordings give the same labels over the modelled radio as on the other bodies."""

from bodies.test_real_recordings import test_a_fifth_persons_gestures_arrive_as_the_host_scores_them

__all__ = ["test_a_fifth_persons_gestures_arrive_as_the_host_scores_them"]
