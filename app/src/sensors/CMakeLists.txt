# SPDX-License-Identifier: Apache-2.0

target_sources(app PRIVATE demand.c slots.c threads.c)

# These run for every sample.
set_source_files_properties(slots.c threads.c TARGET_DIRECTORY app PROPERTIES COMPILE_OPTIONS -O2)
