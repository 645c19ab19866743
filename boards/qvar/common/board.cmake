# SPDX-License-Identifier: Apache-2.0

if(CONFIG_SOC_NRF5340_CPUAPP)
  board_runner_args(jlink "--device=nrf5340_xxaa_app" "--speed=4000")
else()
  board_runner_args(jlink "--device=nrf5340_xxaa_net" "--speed=4000")
endif()
board_runner_args(pyocd "--target=nrf5340_xxaa")

include(${ZEPHYR_BASE}/boards/common/nrfutil.board.cmake)
include(${ZEPHYR_BASE}/boards/common/jlink.board.cmake)
include(${ZEPHYR_BASE}/boards/common/pyocd.board.cmake)
