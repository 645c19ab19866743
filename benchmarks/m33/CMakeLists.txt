# SPDX-License-Identifier: Apache-2.0

# `bracelet bench` builds and runs this. It names the models and the recordings in BENCH_INPUTS.

cmake_minimum_required(VERSION 3.20)

get_filename_component(repository ${CMAKE_CURRENT_LIST_DIR}/../.. ABSOLUTE)
list(APPEND EXTRA_ZEPHYR_MODULES ${repository})

find_package(Zephyr 4.3 REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(bench)

set(app ${repository}/app)
include(${app}/core/core.cmake)
include(${app}/src/inference/tflite_micro.cmake)
bracelet_trim_tflite_micro(softmax fully_connected ${BRACELET_MORE_KERNELS})

generate_inc_file_for_target(app ${BENCH_INPUTS} ${ZEPHYR_BINARY_DIR}/include/generated/inputs.inc)
target_sources(app PRIVATE
  main.c kernels.cc ${app}/src/inference/dense.c ${app}/src/inference/more_kernels.cc
  ${app}/src/inference/tuned_kernels.cc)
target_include_directories(app PRIVATE ${app}/src)
target_compile_options(app PRIVATE -Werror)
set_source_files_properties(${app}/src/inference/dense.c PROPERTIES COMPILE_OPTIONS -O2)

# The module has CMSIS-NN's kernels under the usual names, so the reference ones get others.
set(kernels ${ZEPHYR_TFLITE_MICRO_MODULE_DIR}/tensorflow/lite/micro/kernels)
zephyr_library_named(reference_kernels)
target_link_libraries(app PRIVATE reference_kernels)
foreach(name FULLY_CONNECTED CONV_2D SOFTMAX)
  zephyr_library_compile_definitions(Register_${name}=reference_${name})
endforeach()
zephyr_library_compile_definitions(TF_LITE_STATIC_MEMORY TF_LITE_STRIP_ERROR_STRINGS NDEBUG)
zephyr_library_compile_definitions(RegisterInference_FULLY_CONNECTED=unused_registration)
zephyr_library_compile_options(-O2)
zephyr_library_sources(${kernels}/fully_connected.cc ${kernels}/conv.cc ${kernels}/softmax.cc)
