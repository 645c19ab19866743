# SPDX-License-Identifier: Apache-2.0

# The files that more_kernels.cc needs.
set(BRACELET_MORE_KERNELS
  add concatenation conv depthwise_conv leaky_relu logistic mul pad pooling reduce reshape slice
  reduce_common tanh transpose)

# Writes a source that includes the kernels that follow, which would otherwise each spend most of
# their time on the same headers. They share some private names, so each file's get a suffix.
function(bracelet_join_kernels joined)
  set(names Eval EvalInt4 EvalInt8 EvalInt16 EvalInt16x8 EvalQuantizedPerChannel Init OpData
            PopulateCommonParams Prepare kInputTensor kOutputTensor)
  set(text "#include \"${CMAKE_CURRENT_FUNCTION_LIST_DIR}/int8_only.h\"\n")
  foreach(source ${ARGN})
    get_filename_component(kernel ${source} NAME_WE)
    foreach(name ${names})
      string(APPEND text "#undef ${name}\n")
      if(NOT kernel STREQUAL "leaky_relu") # which shares its names with its common file
        string(APPEND text "#define ${name} ${name}_${kernel}\n")
      endif()
    endforeach()
    string(APPEND text "#include \"${source}\"\n")
  endforeach()
  file(GENERATE OUTPUT ${joined} CONTENT "${text}")
endfunction()

# Keeps the int8 functions that the named kernels call.
function(bracelet_trim_cmsis_nn)
  set(calls_softmax softmax_s8 softmax_common_s8)
  set(calls_add add_s8)
  set(calls_mul mul_s8)
  set(calls_pooling pool_s8 avgpool_get_.*)
  set(calls_conv arm_convolve_.*s8 1x1_s8_fast arm_convolve_get_buffer_sizes_s16
                 kernel_s8_s16 mat_mult_nt_t_s8 with_offset)
  set(calls_depthwise_conv arm_depthwise_conv_.*s8 conv_s8_opt conv_get_buffer_sizes_s4)
  set(calls_fully_connected fully_connected_.*s8 fully_connected_get_buffer_sizes_s16
                            mult_t_s8 per_ch_s8 vector_sum_s8)
  foreach(kernel ${ARGN})
    list(APPEND calls ${calls_${kernel}})
  endforeach()
  list(JOIN calls "|" calls)

  get_target_property(sources modules__cmsis-nn SOURCES)
  list(FILTER sources INCLUDE REGEX "(${calls})\\.c$")
  set_target_properties(modules__cmsis-nn PROPERTIES SOURCES "${sources}")

  # These are referred to as well, for types and for grouped convolutions that the core refuses.
  foreach(unused avgpool_s16 max_pool_s16 elementwise_mul_s16 convolve_wrapper_s4
                 nn_mat_mult_kernel_row_offset_s8_s16)
    zephyr_link_libraries(-Wl,--defsym=arm_${unused}=abort)
  endforeach()

  # Zephyr builds them all for speed. Only the matrix products and the softmax stay so.
  list(FILTER sources EXCLUDE REGEX "mat_mult|softmax")
  set_source_files_properties(${sources} TARGET_DIRECTORY modules__cmsis-nn
                              PROPERTIES COMPILE_OPTIONS -Os)
endfunction()

# Zephyr's modules compile all of TFLite Micro and CMSIS-NN, which takes ten minutes. This keeps the
# interpreter and the named kernels, as two units.
function(bracelet_trim_tflite_micro)
  list(JOIN ARGN "|" names)

  get_target_property(sources modules__tflite-micro SOURCES)
  set(kept ${sources})
  set(kernels ${sources})
  list(FILTER kept EXCLUDE REGEX
       "/kernels/|/signal/|/python/|test_|fake_|mock_|recording_|array|hexdump|profiler|persistent_arena")
  list(FILTER sources INCLUDE REGEX
       "/(kernel_util|quantization_util|tensor_ctypes|internal/common|(${names})_common)\\.cc$|portable_tensor_utils")
  list(FILTER kernels INCLUDE REGEX "/(${names})\\.cc$")
  list(REMOVE_ITEM sources ${kernels})

  set(joined ${CMAKE_CURRENT_BINARY_DIR}/tflite_micro_kernels.cc)
  bracelet_join_kernels(${joined} ${kernels})
  set_target_properties(modules__tflite-micro PROPERTIES
                        SOURCES "${kept};${sources};${joined}"
                        UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_source_files_properties(${joined} TARGET_DIRECTORY modules__tflite-micro
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

  # Models are checked before TFLite Micro sees them, so its messages would only take flash.
  set(definitions TF_LITE_STATIC_MEMORY TF_LITE_STRIP_ERROR_STRINGS NDEBUG)
  if(CONFIG_TENSORFLOW_LITE_MICRO_CMSIS_NN_KERNELS)
    list(APPEND definitions CMSIS_NN)
    bracelet_trim_cmsis_nn(${ARGN})
  endif()
  foreach(target app modules__tflite-micro)
    target_compile_definitions(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${definitions}>")
    target_compile_options(${target} PRIVATE
      $<$<COMPILE_LANGUAGE:CXX>:$<TARGET_PROPERTY:compiler-cpp,no_threadsafe_statics>>)
  endforeach()
endfunction()
