cmake_minimum_required(VERSION 3.21)
project(metersim VERSION 1.5.0 DESCRIPTION "Modbus meter emulator and master test harness" LANGUAGES CXX)

option(METERSIM_PROGRAM "Build the program as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(METERSIM_TESTS "Build the tests" OFF)
option(METERSIM_UNITY "Compile each folder as one unit" ON)
option(METERSIM_STRICT "Treat warnings in the source as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "Release flags" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})

find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(fmt REQUIRED)

include(cmake/layers.cmake)
include(cmake/embed.cmake)

metersim_embed(profiles_source embedded_profiles profiles/*.json)
metersim_embed(page_source embedded_page sim/control/page/*)

# The kernel's termios cannot share a unit with the C library's.
set_source_files_properties(sim/link/tty.cpp sim/link/tty_settings.cpp sim/link/serial_device.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(sim/base/format.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
metersim_layer(metersim_sim sim ${profiles_source} ${page_source})
target_link_libraries(metersim_sim PUBLIC Threads::Threads
                      PRIVATE Boost::headers nlohmann_json::nlohmann_json)
# Only fmt's headers are used: see sim/base/format.cpp.
target_include_directories(metersim_sim SYSTEM PUBLIC $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)

# The public C++ API. It is a shared library so that its users need none of the packages above.
add_library(metersim_api SHARED api/simulator.cpp)
add_library(metersim::metersim ALIAS metersim_api)
metersim_source_options(metersim_api)
target_include_directories(metersim_api INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/api/include>)
target_compile_features(metersim_api INTERFACE cxx_std_17)
target_link_libraries(metersim_api PRIVATE metersim_sim)
target_link_options(metersim_api PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(metersim_api PROPERTIES OUTPUT_NAME metersim EXPORT_NAME metersim VERSION ${PROJECT_VERSION}
                                              SOVERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(metersim_api metersim_sim PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

if(METERSIM_PROGRAM)
  include(cmake/program.cmake)
endif()
if(METERSIM_PROGRAM AND PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()
if(METERSIM_TESTS)
  add_subdirectory(tests)
endif()
