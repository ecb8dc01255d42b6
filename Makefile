# `make` builds the toolkit into .venv. bin/ then runs it, with nothing to activate.
PYTHON ?= python3
PIP = .venv/bin/python -m pip --disable-pip-version-check --quiet
SOURCES = pyproject.toml setup.py $(wildcard asrboost/*/*.pyx asrboost/*/*.pxd asrboost/*/*.h)
SCRIPTS = .ci/run .ci/install .ci/slurm .ci/fuzz .ci/arm .ci/cases .ci/versions bin/asrboost $(filter-out %.py,$(wildcard recipes/*.sh recipes/*/*.sh recipes/*/local/*))
DATA ?= ../shared
AN4 ?= $(wildcard $(DATA)/corpora/an4)
CORPUS ?= $(wildcard $(DATA)/corpora/speechocean762)
WORK ?= work
TORCH ?= torch==2.13.0
INSTALL_TORCH = $(PIP) install $(if $(TORCH_INDEX),--index-url "$(TORCH_INDEX)")
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 .venv/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
KALDI ?= build/kaldi/bin
EXPERIMENT ?=

.PHONY: all cores dependencies neural wheel test test-slow test-long test-cases test-demo test-versions test-all test-install test-arm test-kaldi test-slurm test-inputs test-faults test-papers fuzz lint demo results bench bench-growth generate docs clean

# Each stage is a process of its own, which would compile its modules anew where Python writes no bytecode.
all: .venv/built .venv/languages
	@.venv/bin/python -m compileall -q asrboost

.venv/bin/python:
	$(PYTHON) -m venv .venv

# The two halves run side by side, since each has long stretches on one core.
.venv/built: $(SOURCES) | .venv/bin/python
	@$(MAKE) --no-print-directory --jobs 2 cores dependencies
	touch $@

cores:
	PIP_COMPILE=0 $(PIP) install --no-deps --editable .

# pip would compile every module of the dependencies. The import compiles the few that the stages use.
dependencies:
	sed -n -e '/^dependencies = /,/^]/p' -e '/^demo = /p' pyproject.toml | cut -s -d '"' -f 2 >.venv/requirements.txt
	PIP_COMPILE=0 $(PIP) install --requirement .venv/requirements.txt
	@unset PYTHONDONTWRITEBYTECODE; .venv/bin/python -c 'import click, kaldiio, num2words, rapidfuzz.process, soundfile, tqdm, \
	  yaml, scipy.cluster.hierarchy, scipy.optimize, scipy.signal, scipy.sparse'

# Japanese words and Chinese scripts. Where these have no wheels, the toolkit works without them, and says so.
.venv/languages: pyproject.toml | .venv/built
	PIP_COMPILE=0 $(PIP) install 'asrboost[languages]' || echo "make: going on without the extra 'languages'"
	touch $@

# An extra of pyproject.toml. The toolkit itself is installed by now, so pip neither builds nor fetches it.
.venv/extra-%: pyproject.toml | .venv/built
	$(PIP) install 'asrboost[$*]'
	touch $@

# Where pip's usual build of PyTorch is the large one for CUDA, set TORCH_INDEX to the index of its CPU builds.
# TORCH is the release that CI tests. A Python that is too new for it gets the newest.
.venv/neural: pyproject.toml | .venv/built
	$(INSTALL_TORCH) "$(TORCH)" || $(INSTALL_TORCH) torch
	$(PIP) install 'asrboost[neural]'
	touch $@

neural: all .venv/neural

# The wheel is built from the sdist. Its manylinux tag is the oldest that this machine's libraries allow.
wheel: .venv/extra-wheel
	rm -rf build/wheel
	.venv/bin/python -m build --outdir build/wheel .
	PATH="$(CURDIR)/.venv/bin:$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl

test: all .venv/extra-test
	$(PYTEST) -m 'not slow'

test-slow: all .venv/extra-test
	$(PYTEST) -m 'slow and not long'

test-long: neural .venv/extra-test
	ASRBOOST_PAPERS=1 ASRBOOST_ENCODER=openai/whisper-tiny $(PYTEST) -m long

test-cases: all
	.ci/cases

test-demo: demo .venv/extra-test
	ASRBOOST_DEMO="$(abspath $(WORK))" .venv/bin/pytest tests/recipes/test_real_gains.py -k demo

# All that .ci/run leaves out.
test-all: test-long test-faults fuzz test-slurm test-arm test-install test-versions

test-versions: all
	$(PIP) install uv
	.ci/versions

test-arm: all
	$(PIP) install "cython>=3.1" "setuptools>=69"
	.ci/arm

test-install:
	PYTHON="$(PYTHON)" .ci/install

build/kaldi/bin:
	micromamba create --yes --quiet --prefix "$(CURDIR)/build/kaldi" --channel conda-forge 'kaldi=5.5.1172=cpu*'

test-kaldi: all .venv/extra-test | $(KALDI)
	ASRBOOST_KALDI="$(abspath $(KALDI))" .venv/bin/pytest tests/kaldi/test_programs.py

test-slurm: all .venv/extra-test
	.ci/slurm .venv/bin/pytest tests/kaldi/test_slurm.py

test-inputs: all .venv/extra-test
	ASRBOOST_FAULTS=1 OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -rP --numprocesses 2 tests/faults/test_every_stage.py

test-faults: all .venv/extra-test
	ASRBOOST_FAULTS=1 .venv/bin/pytest -rP tests/faults/test_kills.py

test-papers: all .venv/extra-test
	ASRBOOST_PAPERS=1 .venv/bin/pytest tests/recipes/test_paper_scripts.py

fuzz: all .venv/extra-test
	$(PIP) install "cython>=3.1" "setuptools>=69"
	.ci/fuzz

lint: all .venv/extra-lint
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/shellcheck --external-sources --source-path=SCRIPTDIR:recipes/lib $(SCRIPTS)

demo: all
	@recipes/demo.sh --work "$(WORK)" $(if $(AN4),"$(AN4)")

generate docs: all
	.venv/bin/python -m asrboost.cli.generate
	.venv/bin/python -m results.pages

# Every published figure. ROWS names some experiments alone, and DATA holds corpora/ and Kaldi's egs/.
results: neural .venv/extra-bench
	.venv/bin/python -m results --data "$(DATA)" --work "$(WORK)/results" $(ROWS)

# The benchmarks on real speech need a Kaldi experiment in EXPERIMENT, and audio with transcripts in CORPUS.
bench: all .venv/extra-bench $(if $(CORPUS),neural)
ifneq ($(EXPERIMENT),)
	mkdir -p build
	.venv/bin/python bench/subclass.py --npz build/segments.npz "$(EXPERIMENT)"
endif
	.venv/bin/python bench/stump_search.py $(if $(EXPERIMENT),--data build/segments.npz)
	.venv/bin/python bench/large_sets.py
	.venv/bin/python bench/tuning.py
	.venv/bin/python bench/rerankers.py
	.venv/bin/python bench/gpd.py
	.venv/bin/python bench/ngram_scoring.py
	.venv/bin/python bench/pair_search.py
ifneq ($(CORPUS),)
	.venv/bin/python bench/recipe.py "$(CORPUS)" build/recipe
	.venv/bin/python bench/transcription.py build/recipe/this
endif

# It takes some hours, and 10 GB of disk.
bench-growth: all
	.venv/bin/python bench/growth.py

clean:
	rm -rf .venv build dist asrboost.egg-info asrboost/*/*.so
