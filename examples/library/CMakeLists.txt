# A master's own tests, with metersim in process.
cmake_minimum_required(VERSION 3.21)
project(master_tests LANGUAGES CXX)

set(METERSIM_GIT "" CACHE STRING "Fetch metersim from this git URL, in place of an installed one")
set(METERSIM_TAG HEAD CACHE STRING "The commit or tag to fetch")
if(METERSIM_GIT)
  include(FetchContent)
  FetchContent_Declare(metersim GIT_REPOSITORY ${METERSIM_GIT} GIT_TAG ${METERSIM_TAG})
  FetchContent_MakeAvailable(metersim)
else()
  find_package(metersim 1.0 REQUIRED)
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(modbus REQUIRED IMPORTED_TARGET libmodbus)

add_executable(master_test master_test.cpp)
target_link_libraries(master_test PRIVATE metersim::metersim PkgConfig::modbus)

enable_testing()
add_test(NAME master COMMAND master_test)
