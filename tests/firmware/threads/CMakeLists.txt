# SPDX-License-Identifier: Apache-2.0

cmake_minimum_required(VERSION 3.20)

get_filename_component(repository ${CMAKE_CURRENT_LIST_DIR}/../../.. ABSOLUTE)
list(APPEND EXTRA_ZEPHYR_MODULES ${repository})

find_package(Zephyr 4.3 REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(threads)

target_sources(app PRIVATE src/emg.c src/sensors.c)

set(app ${repository}/app)
include(${app}/core/core.cmake)
target_include_directories(app PRIVATE ${app}/src)
add_subdirectory(${app}/src/emg emg)
add_subdirectory(${app}/src/events events)
add_subdirectory(${app}/src/led led)
add_subdirectory(${app}/src/sensors sensors)
