# Each Blender version gets its own environment. Try another with: make test BLENDER=4.2
BLENDER ?= 4.5
VENV := .venv-$(BLENDER)
RUN := $(VENV)/bin/python
LINT := .venv-lint
# How many processes share the tests: auto is one for each core, and 0 runs them in pytest's own.
WORKERS ?= auto

.PHONY: demo test window-test lint zip benchmark environment

demo: $(VENV)/ready
	$(RUN) -m surefoot demo --output build/demo $(DEMO)

# worksteal keeps neighbouring tests together, so a slow fixture is seldom built twice.
test: $(VENV)/ready
	$(RUN) -m pytest -n $(WORKERS) --dist worksteal $(TESTS)

window-test: zip
	sh tools/window_test.sh dist/surefoot.zip build/window

benchmark: $(VENV)/ready
	$(RUN) benchmarks/walk_speed.py
	$(RUN) benchmarks/crowd.py
	$(RUN) benchmarks/routes.py
	$(RUN) benchmarks/control_rigs.py
	$(RUN) benchmarks/retarget.py
	$(RUN) benchmarks/ik_speed.py
	$(RUN) benchmarks/hard_poses.py
	$(RUN) -m pip install -q ikpy -e ".[headless]"
	$(RUN) benchmarks/ik_methods.py

zip: $(VENV)/ready
	$(RUN) tools/build_zip.py dist

environment: $(VENV)/ready

# mypy needs the checkout's folder to be named as the package is.
lint: $(LINT)/ready
	$(LINT)/bin/ruff check .
	$(LINT)/bin/ruff format --check .
	ln -sfn "$(CURDIR)" $(LINT)/surefoot
	cd $(LINT) && bin/mypy --config-file ../pyproject.toml -p surefoot

$(VENV)/ready: pyproject.toml tools/environment.sh
	sh tools/environment.sh $(BLENDER) $(VENV)
	touch $@

$(LINT)/ready: Makefile
	sh tools/environment.sh lint $(LINT)
	touch $@
