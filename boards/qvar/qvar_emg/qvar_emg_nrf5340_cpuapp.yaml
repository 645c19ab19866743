identifier: qvar_emg/nrf5340/cpuapp
name: QVAR EMG Board, application core
vendor: qvar
type: mcu
arch: arm
toolchain:
  - zephyr
  - gnuarmemb
  - cross-compile
ram: 448
flash: 1024
supported:
  - ble
  - gpio
  - i2c
  - spi
  - watchdog
