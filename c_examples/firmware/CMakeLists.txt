cmake_minimum_required(VERSION 3.21)
project(quadrotor C)

add_subdirectory(../.. sparsact)

add_executable(quadrotor.elf main.c board.c)
target_compile_options(quadrotor.elf PRIVATE -Os -Wall -Wextra -Werror)
target_link_options(quadrotor.elf PRIVATE
  -nostartfiles -T${CMAKE_CURRENT_SOURCE_DIR}/mps2.ld -Wl,--gc-sections,--fatal-warnings)
target_link_libraries(quadrotor.elf PRIVATE sparsact::sparsact)
