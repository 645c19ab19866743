# SPDX-License-Identifier: Apache-2.0

# Runs between configuring the application and the network core, whose settings follow from it.

sysbuild_get(links IMAGE ${DEFAULT_IMAGE} VAR CONFIG_BT_MAX_CONN KCONFIG)
sysbuild_get(length IMAGE ${DEFAULT_IMAGE} VAR CONFIG_BT_BUF_ACL_RX_SIZE KCONFIG)
if(length GREATER 251)
  set(length 251)
endif()

# An option from the command line is left alone. check_cores.cmake has the last word on it.
if(NOT DEFINED hci_ipc_CONFIG_BT_MAX_CONN)
  set_config_int(hci_ipc CONFIG_BT_MAX_CONN ${links})
endif()
if(NOT DEFINED hci_ipc_CONFIG_BT_CTLR_DATA_LENGTH_MAX)
  set_config_int(hci_ipc CONFIG_BT_CTLR_DATA_LENGTH_MAX ${length})
endif()
