# `make` builds the toolkit into .venv. bin/ then runs it, with nothing to activate.
PYTHON ?= python3
PIP = .venv/bin/python -m pip --disable-pip-version-check --quiet
SOURCES = pyproject.toml setup.py $(wildcard asrboost/*/*.pyx asrboost/*/*.pxd asrboost/*/*.h)
SCRIPTS = .ci/run .ci/install .ci/slurm .ci/fuzz bin/asrboost $(filter-out %.py,$(wildcard recipes/*.sh recipes/*/*.sh recipes/*/local/*))
AN4 ?= $(wildcard ../shared/corpora/an4)
WORK ?= work
TORCH ?= torch==2.13.0
KALDI ?= build/kaldi/bin

.PHONY: all neural test test-install test-kaldi test-slurm test-inputs test-faults fuzz lint demo bench bench-growth generate docs clean

# Each stage is a process of its own, which would compile its modules anew where Python writes no bytecode.
all: .venv/built
	@.venv/bin/python -m compileall -q asrboost

.venv/bin/python:
	$(PYTHON) -m venv .venv

.venv/built: $(SOURCES) | .venv/bin/python
	$(PIP) install --editable '.[dev]'
	touch $@

# Where pip's usual build of PyTorch is the large one for CUDA, set TORCH_INDEX to the index of its CPU builds.
.venv/neural: $(SOURCES) | .venv/bin/python
	$(PIP) install $(if $(TORCH_INDEX),--index-url "$(TORCH_INDEX)") "$(TORCH)"
	$(PIP) install --editable '.[dev,neural]'
	touch $@ .venv/built

neural: .venv/neural
	@$(MAKE) --no-print-directory all

.venv/bench: .venv/built
	$(PIP) install --editable '.[dev,bench]'
	touch $@

test: all
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

test-install:
	PYTHON="$(PYTHON)" .ci/install

build/kaldi/bin:
	micromamba create --yes --quiet --prefix "$(CURDIR)/build/kaldi" --channel conda-forge 'kaldi=5.5.1172=cpu*'

test-kaldi: all | $(KALDI)
	ASRBOOST_KALDI="$(abspath $(KALDI))" .venv/bin/pytest tests/kaldi/test_programs.py

test-slurm: all
	.ci/slurm .venv/bin/pytest tests/kaldi/test_slurm.py

test-inputs: all
	ASRBOOST_FAULTS=1 OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -rP --numprocesses 2 tests/faults/test_every_stage.py

test-faults: all
	ASRBOOST_FAULTS=1 .venv/bin/pytest -rP tests/faults/test_kills.py

fuzz: all
	$(PIP) install cython "setuptools>=69"
	.ci/fuzz

lint: all
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/shellcheck --external-sources --source-path=SCRIPTDIR:recipes/lib $(SCRIPTS)

demo: all
	@recipes/demo.sh --work "$(WORK)" $(if $(AN4),"$(AN4)")

generate docs: all
	.venv/bin/python -m asrboost.cli.generate

bench: .venv/bench
	.venv/bin/python bench/stump_search.py
	.venv/bin/python bench/stump_search.py --bins 255 --samples 10000 --samples 100000 --no-errors
	.venv/bin/python bench/large_sets.py
	.venv/bin/python bench/tuning.py
	.venv/bin/python bench/rerankers.py
	.venv/bin/python bench/gpd.py
	.venv/bin/python bench/ngram_scoring.py
	.venv/bin/python bench/pair_search.py

# It takes some hours, and 10 GB of disk.
bench-growth: all
	.venv/bin/python bench/growth.py

clean:
	rm -rf .venv build asrboost.egg-info asrboost/*/*.so
