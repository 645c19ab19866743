# SPDX-License-Identifier: Apache-2.0

cmake_minimum_required(VERSION 3.20)

get_filename_component(repository ${CMAKE_CURRENT_LIST_DIR}/../../.. ABSOLUTE)
list(APPEND EXTRA_ZEPHYR_MODULES ${repository})

find_package(Zephyr 4.3 REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(driver)

target_sources(app PRIVATE src/ads1298.c src/lsm6dsv16x.c)
