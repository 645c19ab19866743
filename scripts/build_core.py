"""Builds the firmware's core as the extension `bracelet._core`.

cffi reads the core's own headers, so no declaration or constant is written twice. In return those
headers keep to what cffi parses: enums instead of macros, and no inline functions.
"""

import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

from cffi import FFI

CORE = Path("app/core")
headers = {path.name: path.read_text("utf-8") for path in sorted(CORE.glob("include/qb/*.h"))}
includes = {name: re.findall(r"#include <qb/(.+)>", text) for name, text in headers.items()}

builder = FFI()
for name in TopologicalSorter(includes).static_order():
    builder.cdef(re.sub(r"^#.*$", "", headers[name], flags=re.MULTILINE))

builder.set_source(
    "bracelet._core",
    "".join(f"#include <qb/{name}>\n" for name in headers),
    sources=[path.as_posix() for path in sorted(CORE.rglob("*.c"))],
    depends=[path.as_posix() for path in sorted(CORE.rglob("*.h"))],
    include_dirs=[str(CORE / "include")],
    define_macros=[("QB_WITH_EMG", "1")],
    extra_compile_args=(
        ["/std:c11"] if sys.platform == "win32" else ["-std=c11", "-O2", "-g0", "-Wall", "-Werror"]
    ),
)
