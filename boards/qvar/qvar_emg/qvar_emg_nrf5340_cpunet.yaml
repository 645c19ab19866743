identifier: qvar_emg/nrf5340/cpunet
name: QVAR EMG Board, network core
vendor: qvar
type: mcu
arch: arm
toolchain:
  - zephyr
  - gnuarmemb
  - cross-compile
ram: 64
flash: 256
