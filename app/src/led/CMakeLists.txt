# SPDX-License-Identifier: Apache-2.0

target_sources_ifdef(CONFIG_BRACELET_LED app PRIVATE led.c)
target_sources_ifdef(CONFIG_BRACELET_RGB_LED app PRIVATE rgb.c)
