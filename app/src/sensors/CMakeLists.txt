# SPDX-License-Identifier: Apache-2.0

target_sources(app PRIVATE demand.c threads.c)

# It runs for every sample.
set_source_files_properties(threads.c TARGET_DIRECTORY app PROPERTIES COMPILE_OPTIONS -O2)
