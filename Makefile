PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: install demo test test-platform lint clean

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --editable ".[dev]"
	touch $@

# Airflow's provider brings pyspark-client, which cannot share an environment with pyspark.
.venv-airflow/.installed: | install
	$(PYTHON) -m venv --without-pip --clear $(@D)
	$(BIN)/uv pip install --quiet --python $(@D)/bin/python "apache-airflow~=3.3.0" apache-airflow-providers-apache-spark
	touch $@

# Databricks Runtime 15.4's versions. They need Python 3.10 or 3.11.
.venv-spark35/.installed: pyproject.toml | install
	$(PYTHON) -m venv --without-pip --clear $(@D)
	$(BIN)/uv pip install --quiet --python $(@D)/bin/python --editable . \
		pyspark==3.5.0 pandas==1.5.3 pyarrow==14.0.1 numpy==1.23.5 setuptools
	touch $@

demo: install
	$(BIN)/sddm demo --output out/demo --overwrite

test: install
	$(BIN)/pytest -n 2 --dist loadfile

test-platform: install .venv-airflow/.installed .venv-spark35/.installed
	$(BIN)/pytest -n 2 --dist loadgroup -m platform --durations 10

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf out build dist .venv*
