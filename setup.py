"""Build the Cython cores. Everything else about the package is in pyproject.toml."""

import multiprocessing
import os
import shutil
import subprocess
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

# No -march: vector instructions are chosen at run time. No fused multiply-add: it would make
# results depend on which instructions were chosen.
FLAGS = ["-O3", "-g0", "-std=c++17", "-ffp-contract=off"]
if os.environ.get("ASRBOOST_SANITIZE"):
    FLAGS += ["-O1", "-g1", "-fsanitize=address"]


JOBS = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)
# Without this shared module, each core would compile its own copy of Cython's code for arrays, in four times the time.
SHARED = Path("asrboost/base/_memoryviews.cpp")


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        depends=[str(header) for header in sorted(source.parent.glob("*.h"))],
        include_dirs=[str(source.parent)],
        extra_compile_args=FLAGS,
        language="c++" if source.suffix == ".pyx" else None,  # Cython refuses a language for the shared module.
    )


class CheckedBuild(build_ext):  # type: ignore[misc]
    def build_extensions(self) -> None:
        """Say what is missing, instead of failing in the middle of a generated file."""
        probe, headers = (
            "#include <vector>\n#include <Python.h>\n",
            [f"-I{path}" for path in self.compiler.include_dirs],
        )
        for program in (self.compiler.compiler_so[0], self.compiler.compiler_cxx[0]):
            command = [program, *headers, "-std=c++17", "-fsyntax-only", "-x", "c++", "-"]
            if not shutil.which(program) or subprocess.run(command, input=probe.encode(), check=False).returncode:
                raise SystemExit(
                    f"asrboost needs a C++17 compiler and Python's headers, and '{program}' is missing or lacks them. "
                    "Install them (Debian: apt install g++ python3-dev; macOS: xcode-select --install), "
                    "or name a compiler in CC and CXX."
                )
        self.parallel = JOBS  # An editable install forgets the option of this name.
        super().build_extensions()


class BuildWithRecipes(build_py):  # type: ignore[misc]
    def run(self) -> None:
        """Ship the recipes and configs inside the package, for `asrboost copy-recipes`."""
        super().run()
        share = Path(self.build_lib, "asrboost", "share")
        shutil.rmtree(share, ignore_errors=True)
        for folder in ("recipes", "conf"):
            shutil.copytree(folder, share / folder, ignore=shutil.ignore_patterns("work"))


setup(
    cmdclass={"build_ext": CheckedBuild, "build_py": BuildWithRecipes},
    ext_modules=cythonize(
        [extension(source) for source in [SHARED, *sorted(Path("asrboost").rglob("*.pyx"))]],
        shared_utility_qualified_name=extension(SHARED).name,
        include_path=["."],
        # Elsewhere, each worker would run this file again.
        nthreads=JOBS if multiprocessing.get_start_method() == "fork" else 0,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "auto_pickle": False,
            "binding": False,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    ),
)
