# SPDX-License-Identifier: Apache-2.0

target_sources_ifdef(CONFIG_BRACELET_EMG app PRIVATE emg.c)
