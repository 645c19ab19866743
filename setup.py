"""What pyproject.toml cannot say: compile the core, and ship the default models."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithModel(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            for model in Path("app/model").glob("*.tflite"):
                self.copy_file(str(model), str(Path(self.build_lib, "bracelet")))


setup(cffi_modules=["scripts/build_core.py:builder"], cmdclass={"build_py": BuildWithModel})
