# The program, and what only it needs.
find_package(CLI11 REQUIRED)
include(cmake/static.cmake)

metersim_embed(suites_source embedded_suites harness/suites/*.json)
metersim_layer(metersim_harness harness ${suites_source})
target_link_libraries(metersim_harness PUBLIC metersim_sim PRIVATE metersim_re2)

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
metersim_build_by_folder(metersim)
set_source_files_properties(cli/parser.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON) # CLI11 is slow, and seldom changes.
add_dependencies(metersim metersim-uart metersim_api) # So that this one target makes all that is installed.
target_link_libraries(metersim PRIVATE metersim_harness metersim_runtime CLI11::CLI11)
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_DEFINITIONS METERSIM_VERSION="${PROJECT_VERSION}")

# A cross-build can write the manual page only if CMAKE_CROSSCOMPILING_EMULATOR names a way to run the program.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  add_custom_command(TARGET metersim POST_BUILD VERBATIM COMMAND metersim __man > ${PROJECT_BINARY_DIR}/metersim.1)
endif()
