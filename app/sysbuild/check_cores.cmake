# SPDX-License-Identifier: Apache-2.0

# Each core's image builds by itself, so nothing else notices settings that cannot work together.

function(require_cores host_option comparison controller_option consequence)
  sysbuild_get(host IMAGE ${application} VAR CONFIG_${host_option} KCONFIG)
  sysbuild_get(controller IMAGE hci_ipc VAR CONFIG_${controller_option} KCONFIG)
  foreach(side host controller)
    if("${${side}}" STREQUAL "y")
      set(${side} 1)
    elseif(NOT ${side})
      set(${side} 0)
    endif()
  endforeach()
  if(NOT host ${comparison} controller)
    message(FATAL_ERROR "The two cores disagree: CONFIG_${host_option} is ${host} and "
                        "hci_ipc_CONFIG_${controller_option} is ${controller}, so ${consequence}.")
  endif()
endfunction()

function(check_cores application)
  require_cores(BT_BUF_ACL_RX_SIZE GREATER_EQUAL BT_CTLR_DATA_LENGTH_MAX
                "a radio packet would not fit the host's buffer")
  require_cores(BT_HCI_ACL_FLOW_CONTROL LESS_EQUAL BT_HCI_ACL_FLOW_CONTROL
                "the host would ask for flow control that the controller lacks")
  require_cores(BT_MAX_CONN LESS_EQUAL BT_MAX_CONN
                "the host would advertise for a link that the controller cannot take")
  require_cores(BT_SMP LESS_EQUAL BT_CTLR_LE_ENC "no link could be encrypted")
  require_cores(BT_BUF_CMD_TX_SIZE LESS_EQUAL BT_BUF_CMD_TX_SIZE
                "a command might not fit the controller's buffer")
  require_cores(BT_BUF_EVT_RX_SIZE GREATER_EQUAL BT_BUF_EVT_RX_SIZE
                "an event might not fit the host's buffer")
endfunction()
