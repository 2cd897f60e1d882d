# The program must run where only the C library is installed, so RE2 and the C++ runtime are linked into it. This file
# defines two targets for that: metersim_re2 and metersim_runtime. A shared RE2 would load a second C++ runtime, so
# where a system lacks any of the static libraries, both targets use the shared ones.
include(CheckLinkerFlag)

find_package(PkgConfig REQUIRED)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

set(runtime_flags -static-libstdc++ -static-libgcc)
check_linker_flag(CXX "${runtime_flags}" METERSIM_HAS_STATIC_RUNTIME)
set(has_all_archives ${METERSIM_HAS_STATIC_RUNTIME})

# Newer versions of RE2 bring Abseil's libraries.
set(re2_archives "")
list(REMOVE_ITEM re2_STATIC_LIBRARIES pthread m rt)
foreach(name IN LISTS re2_STATIC_LIBRARIES)
  find_library(METERSIM_ARCHIVE_${name} lib${name}.a HINTS ${re2_STATIC_LIBRARY_DIRS} ${re2_LIBDIR})
  list(APPEND re2_archives ${METERSIM_ARCHIVE_${name}})
  if(NOT METERSIM_ARCHIVE_${name})
    set(has_all_archives OFF)
  endif()
endforeach()

add_library(metersim_re2 INTERFACE)
add_library(metersim_runtime INTERFACE)
if(has_all_archives)
  target_include_directories(metersim_re2 SYSTEM INTERFACE ${re2_INCLUDE_DIRS})
  target_link_libraries(metersim_re2 INTERFACE -Wl,--start-group ${re2_archives} -Wl,--end-group Threads::Threads)
  target_link_options(metersim_runtime INTERFACE ${runtime_flags} LINKER:--gc-sections)
else()
  message(STATUS "No static RE2 or C++ runtime was found, so the program will need the shared ones")
  target_link_libraries(metersim_re2 INTERFACE PkgConfig::re2)
endif()
