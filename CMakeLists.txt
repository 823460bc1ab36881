# For add_subdirectory and FetchContent: gives the static library as sparsact::sparsact.
cmake_minimum_required(VERSION 3.16)
project(sparsact C)

set(SPARSACT_RUST_TARGET "" CACHE STRING "The Rust target to build for; empty for this machine")
set(object "${CMAKE_CURRENT_BINARY_DIR}/sparsact.o")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/src/*.rs")

add_custom_command(
  OUTPUT "${object}"
  COMMAND "${CMAKE_COMMAND}" -E env "CARGO_TARGET_DIR=${CMAKE_CURRENT_BINARY_DIR}/cargo" "AR=${CMAKE_AR}"
          sh "${CMAKE_CURRENT_SOURCE_DIR}/tools/build-object.sh" "${object}" ${SPARSACT_RUST_TARGET}
  DEPENDS ${sources} "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml"
  VERBATIM)

add_library(sparsact STATIC "${object}")
set_target_properties(sparsact PROPERTIES LINKER_LANGUAGE C)
target_include_directories(sparsact PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/include")
add_library(sparsact::sparsact ALIAS sparsact)
