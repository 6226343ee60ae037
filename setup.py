"""Builds the C library into the package, and the program too where its codecs are present.

CMAKE_ARGS in the environment gives further options to CMake.
"""
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.command.install_scripts import install_scripts

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent
LIBRARY = "libthsmooth" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
PROGRAM = "thsmooth.exe" if sys.platform == "win32" else "thsmooth"
OPTIONAL_FORMATS = "TIFF", "GEOTIFF", "WEBP", "HEIF", "JXL", "GIF", "EXR", "SNDFILE"


def configure(folder: str) -> None:
    """Tries the whole program, then one that reads only the plainest formats, and then the library alone."""
    command = ["cmake", "-S", str(ROOT), "-B", folder, *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    tries: list[list[str]] = [[], [f"-DTHSMOOTH_{name}=OFF" for name in OPTIONAL_FORMATS]]
    for options in tries:
        if subprocess.run([*command, *options]).returncode == 0:
            return
    subprocess.run([*command, "-DTHSMOOTH_PROGRAM=OFF"], check=True)


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        scripts = Path(self.get_finalized_command("build").build_scripts)
        scripts.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            configure(folder)
            subprocess.run(["cmake", "--build", folder, "--parallel", str(os.cpu_count() or 1)], check=True)
            shutil.copy(Path(folder, LIBRARY), Path(self.build_lib, "thsmooth"))
            if Path(folder, PROGRAM).is_file():
                shutil.copy(Path(folder, PROGRAM), scripts)


class InstallProgram(install_scripts):
    def run(self) -> None:
        super().run()
        self.outfiles += self.copy_tree(self.build_dir, self.install_dir)


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True

    def has_scripts(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The library is called through ctypes, so the wheel depends on the platform alone."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(version=re.findall(r"project\(thsmooth VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0], license="MIT",
      distclass=PlatformDistribution, scripts=[],  # the build adds the command
      cmdclass={"build_py": BuildWithLibrary, "install_scripts": InstallProgram, "bdist_wheel": WheelForAnyPython})
