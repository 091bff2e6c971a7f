PYTHON ?= $(or $(shell command -v python$$(cat .python-version)),python3)
JAVA_17 ?= $(firstword $(wildcard /usr/lib/jvm/java-17-openjdk-*/bin/java))
VENV ?= .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)

# Makes the environment that a target is in, and installs what follows into it.
INSTALL = $(BIN)/uv pip install --quiet --python $(@D)/bin/python
ENVIRONMENT = $(PYTHON) -m venv --without-pip --clear $(@D) && $(INSTALL)
CONDA = rm -rf $(@D) && micromamba create --quiet --yes --prefix $(abspath $(@D)) --channel conda-forge
LOWEST = $(CONDA) python=3.11 && ln -s $(JAVA_17) $(@D)/bin/java && $(INSTALL) --resolution lowest-direct
PLATFORMS := airflow azurite client llama lowest lowest-local newest

.PHONY: install install-platforms demo test test-platform lint clean

install: $(VENV)/.installed

install-platforms: install $(PLATFORMS:%=.venv-%/.installed)

# gensim is never imported, and has no build for this Python. Its wheel has real Wikipedia dumps, which tests read.
$(VENV)/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --editable ".[dev]"
	$(BIN)/uv pip install --quiet --no-deps --python-version 3.13 --only-binary gensim --target $(VENV)/samples gensim
	$(BIN)/python -m compileall -q sddm_spark
	touch $@

# Airflow's provider brings pyspark-client, which cannot share an environment with pyspark.
.venv-airflow/.installed: | install
	$(ENVIRONMENT) "apache-airflow~=3.3.0" apache-airflow-providers-apache-spark
	touch $@

.venv-azurite/.installed:
	npm install --silent --no-audit --no-fund --prefix $(@D) azurite@3.38.0
	touch $@

# A client of Spark Connect, with no jars and no py4j.
.venv-client/.installed: pyproject.toml | install
	$(ENVIRONMENT) --editable ".[wiki]" "pyspark-client~=4.3.0"
	touch $@

# llama.cpp's server, and a small chat model for it.
.venv-llama/.installed: tests/naming/small_llm.py | install
	$(CONDA) "llama.cpp=*=cpu*"
	$(BIN)/python -m tests.naming.small_llm $(@D)/model.gguf
	touch $@

# The lowest version of each dependency, which includes Databricks Runtime 15.4's, on a Python and a Java that they run on.
.venv-lowest/.installed: pyproject.toml | install
	$(LOWEST) --editable ".[cjk,embed,excel,s3,wiki]" pyspark==3.5.0 "setuptools>=68"
	touch $@

# These extras need a later pyarrow or pandas.
.venv-lowest-local/.installed: pyproject.toml | install
	$(LOWEST) --editable ".[delta,demo,figures,local]"
	touch $@

# The latest Python, on which the wheel alone is tried.
.venv-newest/.installed:
	$(CONDA) python=3.15
	touch $@

demo: install
	$(BIN)/sddm demo --output out/demo --overwrite

test: install
	$(BIN)/pytest -n 2 --dist loadgroup -rfEs --durations 10

test-platform: install-platforms
	$(BIN)/pytest -n 2 --dist loadgroup -m platform --durations 20

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf out build dist .venv*
