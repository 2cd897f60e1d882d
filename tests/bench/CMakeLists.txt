# The benchmark's own programs. They share no code with metersim; tests/bench/run builds them.
cmake_minimum_required(VERSION 3.21)
project(metersim_bench LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_library(modbus_library modbus REQUIRED)
include_directories(../..)
add_compile_options(-O2 -Wall -Wextra -Wconversion -Wno-sign-conversion)

add_executable(load load.cpp)
add_executable(reference reference.cpp)
target_link_libraries(reference PRIVATE ${modbus_library})
