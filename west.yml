# SPDX-License-Identifier: Apache-2.0

manifest:
  # Zephyr keeps tflite-micro in a group that is off by default.
  group-filter: [+optional]

  projects:
    - name: zephyr
      url: https://github.com/zephyrproject-rtos/zephyr
      revision: v4.3.0
      import:
        name-allowlist:
          - cmsis-dsp # for cmsis-nn
          - cmsis-nn # inference kernels
          - cmsis_6 # Cortex-M support
          - hal_nordic
          - hal_st # the LSM6DSV16X register library
          - libmetal # for open-amp
          - mbedtls # pairing and image hashes
          - mcuboot
          - nrf_hw_models # the nRF5340 on BabbleSim
          - open-amp # HCI between the two cores
          - segger # RTT logging
          - tflite-micro
          - zcbor # SMP messages
