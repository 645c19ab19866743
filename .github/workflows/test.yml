name: test
on: [push, pull_request]

jobs:
  host:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run # installs what the tests without Zephyr need, and runs them

  firmware:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: sudo apt-get update && sudo apt-get install --yes ccache device-tree-compiler qemu-system-arm
      - run: make demo
      - run: .venv/bin/bracelet setup --sdk
      - run: make test-firmware
