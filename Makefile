# Short names for the usual commands. CMake does the building.

.PHONY: tools example test test-long lint configure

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

configure:
	tools/scripts/setup
	test -f build/build.ninja || cmake --preset default
