"""Build the Cython cores. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# No -march: vector instructions are chosen at run time. No fused multiply-add: it would make
# results depend on which instructions were chosen.
FLAGS = ["-O3", "-g0", "-std=c++17", "-ffp-contract=off"]


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        depends=[str(header) for header in sorted(source.parent.glob("*.h"))],
        include_dirs=[str(source.parent)],
        extra_compile_args=FLAGS,
        language="c++",
    )


setup(
    ext_modules=cythonize(
        [extension(source) for source in sorted(Path("asrboost").rglob("*.pyx"))],
        include_path=["."],
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": min(os.cpu_count() or 1, 4)}},
)
