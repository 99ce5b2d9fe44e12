"""The one step of the build that pyproject.toml cannot describe: translating the kernels."""

import subprocess
import sys

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithKernels(build_py):
    def run(self):
        super().run()
        script = "from contaminatedmixt._tasks.shipping import ship; ship()"
        folder = "." if self.editable_mode else self.build_lib
        first = "import sys; sys.path.insert(0, '.'); "
        if subprocess.run([sys.executable, "-B", "-c", first + script], cwd=folder).returncode:
            self.warn("The kernels were not translated, so the first fit will do that.")


setup(cmdclass={"build_py": BuildWithKernels})
