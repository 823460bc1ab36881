# For add_subdirectory and FetchContent: gives the static library as sparsact::sparsact.
# It needs only cargo and the C toolchain.
cmake_minimum_required(VERSION 3.16)
project(sparsact C)

set(SPARSACT_RUST_TARGET "" CACHE STRING "The Rust target to build for; empty for that of the C compiler")
set(SPARSACT_RUST_CPU "" CACHE STRING "A processor with more than the target assumes, such as cortex-m7 with double precision")
find_program(SPARSACT_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT SPARSACT_CARGO)
  message(FATAL_ERROR "sparsact needs cargo: install Rust 1.91 or later, or use find_package with a bundle")
endif()

get_filename_component(rust_folder "${SPARSACT_CARGO}" DIRECTORY)
execute_process(COMMAND "${rust_folder}/rustc" --print host-tuple OUTPUT_VARIABLE host OUTPUT_STRIP_TRAILING_WHITESPACE)

# CMAKE_SYSTEM_PROCESSOR is the host's unless a toolchain file sets it, so the compiler is asked.
include(CheckCSourceCompiles)
function(sparsact_try_processor name condition)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(CMAKE_REQUIRED_QUIET ON)
  check_c_source_compiles("#if !(${condition})\n#error\n#endif\nint main(void) { return 0; }" SPARSACT_IS_${name})
  if(SPARSACT_IS_${name})
    set(processor ${name} PARENT_SCOPE)
  endif()
endfunction()
set(processor "")
sparsact_try_processor(x86_64 "defined __x86_64__ || defined _M_X64")
sparsact_try_processor(aarch64 "defined __aarch64__ || defined _M_ARM64")
sparsact_try_processor(i686 "defined __i386__ || defined _M_IX86")

set(target "${SPARSACT_RUST_TARGET}")
if(target)
elseif(processor AND MSVC)
  set(target ${processor}-pc-windows-msvc)
elseif(processor AND MINGW)
  set(target ${processor}-pc-windows-gnu)
elseif(processor AND APPLE)
  set(target ${processor}-apple-darwin)
elseif(processor AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND (CMAKE_CROSSCOMPILING OR NOT host MATCHES "^${processor}-"))
  set(target ${processor}-unknown-linux-gnu)
elseif(CMAKE_CROSSCOMPILING OR WIN32 OR APPLE OR (NOT processor AND host MATCHES "^(x86_64|aarch64)-"))
  message(FATAL_ERROR "sparsact: set SPARSACT_RUST_TARGET to the one Rust target of this build")
endif()

set(cargo "${SPARSACT_CARGO}" rustc)
if(target)
  message(STATUS "sparsact: building for ${target}")
  execute_process(COMMAND "${rust_folder}/rustc" --print target-libdir --target ${target}
    OUTPUT_VARIABLE library OUTPUT_STRIP_TRAILING_WHITESPACE)
  # Without the target's library, Debian's Rust can build it from its source.
  if((NOT IS_DIRECTORY "${library}" OR DEFINED ENV{SPARSACT_DEBIAN_RUST}) AND IS_DIRECTORY /usr/lib/rustlib/src/rust/library)
    set(cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo rustc -Zbuild-std=core)
  endif()
  list(APPEND cargo --target ${target})
endif()
if(SPARSACT_RUST_CPU)
  list(PREPEND cargo "RUSTFLAGS=-Ctarget-cpu=${SPARSACT_RUST_CPU}")
endif()
set(profile c-library)
set(copy "${CMAKE_COMMAND}" -E copy)
if(target MATCHES "-none-")
  set(profile firmware)
  if(CMAKE_OBJCOPY AND (CMAKE_C_COMPILER_ID STREQUAL "GNU" OR CMAKE_OBJCOPY MATCHES "llvm-objcopy"))
    # tools/build-object.sh says why.
    set(copy "${CMAKE_OBJCOPY}" -R .note.GNU-stack -R .riscv.attributes)
  endif()
endif()

# Only the object is taken: cargo's archive also holds Rust's own memcpy and soft-float routines.
set(build "${CMAKE_CURRENT_BINARY_DIR}/cargo")
set(object "${CMAKE_CURRENT_BINARY_DIR}/sparsact${CMAKE_C_OUTPUT_EXTENSION}")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/src/*.rs")
add_custom_command(
  OUTPUT "${object}"
  COMMAND "${CMAKE_COMMAND}" -E env ${cargo} --manifest-path "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml"
          --target-dir "${build}" --profile ${profile} --lib --crate-type staticlib
          --no-default-features --features c-library -- "--emit=obj=${build}/sparsact.o"
  COMMAND ${copy} "${build}/sparsact.o" "${object}"
  DEPENDS ${sources} "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml"
  VERBATIM)

add_library(sparsact STATIC "${object}")
set_target_properties(sparsact PROPERTIES LINKER_LANGUAGE C)
target_include_directories(sparsact PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/include")
add_library(sparsact::sparsact ALIAS sparsact)
