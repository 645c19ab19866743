"""Both cores of the nRF5340, with Zephyr's own controller, on BabbleSim's radio."""

from bracelet.bodies.bsim.body import Bsim, run_bsim

__all__ = ["Bsim", "run_bsim"]
