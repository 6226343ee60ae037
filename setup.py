"""Builds the C library into the package. CMAKE_ARGS in the environment gives further options to CMake."""
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        with tempfile.TemporaryDirectory() as folder:
            options = ["-DTHSMOOTH_PROGRAM=OFF", *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
            subprocess.run(["cmake", "-S", str(ROOT), "-B", folder, *options], check=True)
            jobs = str(os.cpu_count() or 1)
            subprocess.run(["cmake", "--build", folder, "--target", "thsmooth_shared", "--parallel", jobs], check=True)
            shutil.copy(Path(folder, "libthsmooth.so"), Path(self.build_lib, "thsmooth"))


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The library is called through ctypes, so the wheel depends on the platform alone."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(version=re.findall(r"project\(thsmooth VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      distclass=PlatformDistribution, cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython})
