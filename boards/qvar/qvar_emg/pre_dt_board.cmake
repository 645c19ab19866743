# SPDX-License-Identifier: Apache-2.0

# Several of the nRF5340's peripherals share an address.
list(APPEND EXTRA_DTC_FLAGS "-Wno-unique_unit_address_if_enabled")
