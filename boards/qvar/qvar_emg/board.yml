board:
  name: qvar_emg
  full_name: QVAR EMG Board
  vendor: qvar
  socs:
    - name: nrf5340
