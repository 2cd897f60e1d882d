option(METERSIM_FUZZ "Build the libFuzzer targets; scripts/sanitize sets the flags that they need" OFF)

find_package(doctest REQUIRED)
find_library(rapidcheck_library rapidcheck REQUIRED)
pkg_check_modules(modbus REQUIRED IMPORTED_TARGET libmodbus)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS sim/*.cpp harness/*.cpp support/*.cpp)
add_executable(unit_tests ${unit_sources})
metersim_build_by_folder(unit_tests)
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(unit_tests PRIVATE metersim_harness doctest::doctest ${rapidcheck_library} PkgConfig::modbus)
target_compile_definitions(unit_tests PRIVATE METERSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Test code is run once, so compiling it quickly matters more than its speed.
target_compile_options(unit_tests PRIVATE -O0)
set_target_properties(unit_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The object files are there in every build, though not built by default, so that clang-tidy knows how to read them.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
add_library(fuzz_targets OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
metersim_build_by_folder(fuzz_targets)
target_link_libraries(fuzz_targets PUBLIC metersim_harness)
target_compile_definitions(fuzz_targets PRIVATE METERSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

if(METERSIM_FUZZ)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz_targets)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
  set_target_properties(fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

  # Nothing is steered by the coverage of test code.
  target_compile_options(unit_tests PRIVATE -fno-sanitize=fuzzer-no-link -Wno-unused-command-line-argument)
  # Without optimisation, most of a file's time goes into reading and instrumenting the standard headers.
  set(unchecked ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/unchecked.txt)
  foreach(target metersim_sim metersim_harness unit_tests fuzz_targets)
    target_compile_options(${target} PRIVATE -fsanitize-ignorelist=${unchecked}
                           -fsanitize-coverage-ignorelist=${unchecked})
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <chrono> <cmath> <deque> <functional> <map> <memory>
                              <optional> <set> <span> <string> <unordered_map> <variant> <vector> ${PROJECT_SOURCE_DIR}/sim/base/format.hpp)
  endforeach()
endif()
