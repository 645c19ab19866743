# SPDX-License-Identifier: Apache-2.0

zephyr_sources(parts.c)
