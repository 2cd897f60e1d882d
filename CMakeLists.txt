cmake_minimum_required(VERSION 3.21)
project(metersim VERSION 1.0.0 DESCRIPTION "Modbus meter emulator and master test harness" LANGUAGES CXX)

option(METERSIM_TESTS "Build the tests" OFF)
option(METERSIM_STRICT "Treat warnings in the source as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "Release flags" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(pcap REQUIRED IMPORTED_TARGET libpcap)

include(cmake/layers.cmake)
include(cmake/embed.cmake)

metersim_embed(profiles_source embedded_profiles profiles/*.json)
metersim_embed(suites_source embedded_suites harness/suites/*.json)
metersim_embed(page_source embedded_page sim/control/page/*)

metersim_layer(metersim_sim sim ${profiles_source} ${page_source})
target_link_libraries(metersim_sim PUBLIC fmt::fmt Threads::Threads
                      PRIVATE Boost::headers nlohmann_json::nlohmann_json PkgConfig::muparser)

metersim_layer(metersim_harness harness ${suites_source})
target_link_libraries(metersim_harness PUBLIC metersim_sim PRIVATE PkgConfig::pcap)

# Loaded into other people's programs, so it brings neither a C++ runtime nor a sanitizer's.
file(GLOB preload_sources CONFIGURE_DEPENDS preload/*.cpp)
add_library(metersim-uart MODULE ${preload_sources})
metersim_source_options(metersim-uart)
target_compile_options(metersim-uart PRIVATE -fno-exceptions -fno-rtti -fno-sanitize=all -fvisibility=hidden)
target_link_options(metersim-uart PRIVATE -fno-sanitize=all -static-libstdc++ LINKER:--as-needed,--exclude-libs,ALL)
target_link_libraries(metersim-uart PRIVATE ${CMAKE_DL_LIBS})

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(metersim ${cli_sources})
metersim_source_options(metersim)
add_dependencies(metersim metersim-uart)
target_link_libraries(metersim PRIVATE metersim_harness CLI11::CLI11)
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_DEFINITIONS METERSIM_VERSION="${PROJECT_VERSION}")

if(METERSIM_TESTS)
  add_subdirectory(tests)
endif()
