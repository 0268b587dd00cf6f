# Short names for the usual commands. CMake does the building.

.PHONY: tools example test test-long lint release test-release configure

PYTHON ?= /usr/bin/python3

tools: configure
	cmake --build build --target chem-opt chem-run chem-translate chem-bench

example: configure
	cmake --build build --target chem-translate
	mkdir -p build/example
	build/bin/chem-translate examples/chapman/chapman.kpp --emit=obj -o build/example/chapman.o
	build/bin/chem-translate examples/chapman/chapman.kpp --emit=header -o build/example/chapman.h
	cc -Ibuild/example examples/chapman/host.c build/example/chapman.o -lm -o build/example/host
	build/example/host

test: configure
	cmake --build build --target all check

test-long: configure
	cmake --build build
	cmake --build build --target check-long

lint: configure
	cmake --build build
	tools/scripts/lint

release:
	tools/scripts/setup
	$(PYTHON) -m venv --clear build-release/venv
	build-release/venv/bin/pip install --quiet --requirement tools/scripts/release-requirements.txt
	build-release/venv/bin/python tools/scripts/release.py

test-release: tools release
	tools/scripts/test-release

configure:
	tools/scripts/setup
	test -f build/build.ninja || cmake --preset default
