# Builds the example for a Cortex-M4F. `make run` runs it in QEMU.

SPARSACT ?= ../..
BUILD ?= $(SPARSACT)/target/firmware-example
TARGET = thumbv7em-none-eabihf
LIBRARY = $(SPARSACT)/target/$(TARGET)/libsparsact.a
CPU = -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
QEMU ?= $(firstword $(wildcard $(SPARSACT)/target/tools/bin/qemu-system-arm) qemu-system-arm)

$(BUILD)/quadrotor.elf: main.c board.c mps2.ld library
	mkdir -p $(BUILD)
	arm-none-eabi-gcc $(CPU) -std=c99 -Os -Wall -Wextra -Werror -I$(SPARSACT)/include \
	    -nostartfiles -T mps2.ld -Wl,--gc-sections,--fatal-warnings main.c board.c $(LIBRARY) -o $@

library:
	$(MAKE) -C $(SPARSACT) firmware TARGET=$(TARGET)

run: $(BUILD)/quadrotor.elf
	$(QEMU) -M mps2-an386 -nographic -semihosting -nic none -kernel $<

.PHONY: library run
