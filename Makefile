PYTHON ?= python3

.PHONY: map test test-qgis test-firefox test-wine lint benchmark

map: .venv/installed
	.venv/bin/geosolar build-map --month 6

# GEOSOLAR_ALL_TESTS=1 adds the slow checks, as in CI.
test: .venv-dev/installed $(if $(GEOSOLAR_ALL_TESTS),.venv-brightwind/installed .venv-pywake/installed .venv-qt6/installed)
	.venv-dev/bin/python -m pytest -n 2 --dist worksteal

# The project and the plugin in conda-forge's QGIS; `test` uses the system's. Needs micromamba, and 3 GB.
test-qgis: .venv-dev/installed .venv-qgis/installed
	GEOSOLAR_ALL_TESTS=1 GEOSOLAR_QGIS=.venv-qgis .venv-dev/bin/python -m pytest -n 2 --dist loadfile \
		tests/qgis_plugin/test_in_qgis.py tests/output/gis/test_qgis.py

# The pages and the reports in the Firefox on the PATH; `test` uses Chromium. ONLY chooses tests, as pytest's -k.
test-firefox: .venv-dev/installed
	GEOSOLAR_BROWSER=firefox .venv-dev/bin/python -m pytest -n 2 --dist worksteal -m slow -k "$(ONLY)" \
		tests/output/page tests/output/reports

test-wine:
	bash .ci/wine

lint: .venv-dev/installed
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy

benchmark: .venv-dev/installed
	.venv-dev/bin/python benchmarks/run.py

# A recent pip resolves faster, and compileall uses every core where pip would use one.
.venv-dev/installed: EXTRAS = [dev]
.venv/installed .venv-dev/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --upgrade pip
	$(@D)/bin/python -m pip install --quiet --no-compile --editable ".$(EXTRAS)"
	$(@D)/bin/python -m compileall -qq -j 0 -x '/tests?/' $(@D) geosolar || true
	touch $@

# The oracle of the mast tests. It needs an older pandas than users get, so it has its own environment.
.venv-brightwind/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet brightwind==2.7.0
	touch $@

# The oracle of the wake tests. It brings some 25 packages that would hide a missing dependency of the product.
.venv-pywake/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --no-compile py_wake==2.6.20
	touch $@

# The Qt of QGIS 4, for the plugin's calls and the project's fonts.
.venv-qt6/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --no-compile "PyQt6>=6.8"
	touch $@

.venv-qgis/installed:
	rm -rf $(@D)
	micromamba create --yes --quiet --prefix "$(CURDIR)/$(@D)" --override-channels --channel conda-forge qgis=3.44 python=3.12
	touch $@
