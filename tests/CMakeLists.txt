find_package(doctest REQUIRED)
find_library(rapidcheck_library rapidcheck REQUIRED)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS sim/*.cpp harness/*.cpp support/*.cpp)
add_executable(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE metersim_harness doctest::doctest ${rapidcheck_library})
target_compile_definitions(unit_tests PRIVATE METERSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Test code is run once, so compiling it quickly matters more than its speed.
target_compile_options(unit_tests PRIVATE -O0)
set_target_properties(unit_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
