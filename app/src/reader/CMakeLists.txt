# SPDX-License-Identifier: Apache-2.0

target_sources_ifdef(CONFIG_BRACELET_READER app PRIVATE reader.c)
