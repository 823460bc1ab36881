PREFIX ?= /usr/local
TARGET ?= thumbv7em-none-eabihf
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# It changes only if a program built against an earlier release would break.
SONAME = libsparsact.so.0
OUT = target/release
VENV = target/venv
ROOT = $(DESTDIR)$(PREFIX)

export CARGO_TARGET_DIR = $(CURDIR)/target
export PATH := $(CURDIR)/target/tools/bin:$(PATH):$(HOME)/.cargo/bin

all: command libraries

command: rust
	cargo build --release

libraries: rust
	tools/build-object.sh $(OUT)/sparsact.o
	rm -f $(OUT)/libsparsact.a
	$(AR) rcs $(OUT)/libsparsact.a $(OUT)/sparsact.o
	$(CC) -shared $(LDFLAGS) -Wl,-soname,$(SONAME) -Wl,-z,defs $(OUT)/sparsact.o -o $(OUT)/libsparsact.so
	ln -sf libsparsact.so $(OUT)/$(SONAME)

firmware: rust
	tools/setup.sh target $(TARGET)
	tools/build-object.sh target/$(TARGET)/sparsact.o $(TARGET)
	rm -f target/$(TARGET)/libsparsact.a
	$(AR) rcs target/$(TARGET)/libsparsact.a target/$(TARGET)/sparsact.o

demo: command
	$(OUT)/sparsact design examples/quadrotor.json --sparsity 2 --horizon 20 --bound

# After `make`, this builds nothing, so that it can run as another user.
install: $(if $(and $(wildcard $(OUT)/sparsact),$(wildcard $(OUT)/libsparsact.so)),,all)
	install -d "$(ROOT)/bin" "$(ROOT)/include" "$(ROOT)/lib/pkgconfig" "$(ROOT)/lib/cmake/sparsact"
	install -m 755 $(OUT)/sparsact "$(ROOT)/bin"
	install -m 644 include/sparsact.h "$(ROOT)/include"
	install -m 644 $(OUT)/libsparsact.a "$(ROOT)/lib"
	install -m 755 $(OUT)/libsparsact.so "$(ROOT)/lib/libsparsact.so.$(VERSION)"
	ln -sf libsparsact.so.$(VERSION) "$(ROOT)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(ROOT)/lib/libsparsact.so"
	install -m 644 packaging/sparsactConfig.cmake "$(ROOT)/lib/cmake/sparsact"
	sed 's|@VERSION@|$(VERSION)|' packaging/sparsactConfigVersion.cmake.in \
	    >"$(ROOT)/lib/cmake/sparsact/sparsactConfigVersion.cmake"
	sed 's|@VERSION@|$(VERSION)|; s|@PREFIX@|$(PREFIX)|' packaging/sparsact.pc.in \
	    >"$(ROOT)/lib/pkgconfig/sparsact.pc"

header: libraries
	cp "$$(ls -t target/c-library/build/sparsact-*/out/sparsact.h | head -n 1)" include/sparsact.h

toolbox: rust
	tools/setup.sh octave
	octave --no-init-file --no-history --eval "addpath matlab; sparsact_package('target/toolbox')"

test: all python
	tools/setup.sh c octave firmware
	cargo test --features ffi
	$(VENV)/bin/pytest

# The quick part of `lint` and `test`, for every small step.
check: rust python
	tools/setup.sh linters
	cargo fmt --check
	cargo clippy --all-targets --features ffi -- -D warnings
	$(VENV)/bin/ruff check tests
	cargo test --features ffi --lib --test library
	$(VENV)/bin/pytest tests/test_layers.py

firmware-test: libraries python
	tools/setup.sh firmware
	$(VENV)/bin/pytest tests/test_firmware.py

lint: rust python
	tools/setup.sh linters
	cargo fmt --check
	cargo clippy --all-targets --features ffi -- -D warnings
	cargo clippy --lib --no-default-features --features c-library --profile c-library -- -D warnings
	$(VENV)/bin/ruff check tests
	$(VENV)/bin/ruff format --check tests
	$(VENV)/bin/mh_style matlab tests/matlab benches tools
	$(VENV)/bin/mh_lint matlab tests/matlab benches tools

bench: rust
	cargo bench --bench speed --bench scaling --bench quality --bench feedback
	tools/setup.sh octave
	octave --no-init-file --no-history --eval "addpath matlab benches; sparsact_build; call_overhead"

pictures: command
	tools/setup.sh octave
	$(OUT)/sparsact design examples/quadrotor.json -s 2 -H 20 --plot docs/schedule.svg
	$(OUT)/sparsact sweep examples/quadrotor.json -s 1..4 -H 20 --plot docs/sweep.svg
	octave --no-init-file --no-history --eval "addpath matlab matlab/examples tools; sparsact_build; draw_pictures"

experiment: rust
	cargo bench --bench network

rust:
	@tools/setup.sh rust

python:
	@tools/setup.sh python

.PHONY: all command libraries firmware demo install header toolbox test check firmware-test lint bench \
    pictures experiment rust python
