# Include root and warnings for a target made of the project's source. Tests do not get the warnings.
function(metersim_source_options target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE _FILE_OFFSET_BITS=64) # Large files and inodes on 32-bit systems.
  if(METERSIM_STRICT)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Werror)
    # Designated initialisers leave members at their defaults on purpose.
    target_compile_options(${target} PRIVATE -Wno-missing-field-initializers)
    # GCC 12 reports an overlap in `"literal" + std::string` that cannot happen (GCC bug 105329).
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
    # GCC takes every source file of a unit for a header, which must not use an unnamed namespace.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    # Clang reports libstdc++ 12's own use of a deprecated function in std::stable_sort.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
    # The same meaning of -Wconversion under both compilers.
    target_compile_options(${target} PRIVATE -Wno-sign-conversion)
  endif()
endfunction()

# Compiles each folder of a target as one unit. Most of a small file's time goes on the library headers, so this makes
# a fresh build, and clang-tidy, several times faster. The price is that a folder's files share their unnamed namespace.
function(metersim_build_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${METERSIM_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# A static library of every source file under `folder`, plus any generated sources that follow.
function(metersim_layer target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  add_library(${target} STATIC ${sources} ${ARGN})
  target_include_directories(${target} INTERFACE ${PROJECT_SOURCE_DIR})
  metersim_source_options(${target})
  metersim_build_by_folder(${target})
endfunction()
