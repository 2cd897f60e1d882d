# Include root and warnings for a target made of the project's source. Tests do not get the warnings.
function(metersim_source_options target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  if(METERSIM_STRICT)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Werror)
    # Designated initialisers leave members at their defaults on purpose.
    target_compile_options(${target} PRIVATE -Wno-missing-field-initializers)
    # GCC 12 reports an overlap in `"literal" + std::string` that cannot happen (GCC bug 105329).
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
    # Clang reports libstdc++ 12's own use of a deprecated function in std::stable_sort.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
    # The same meaning of -Wconversion under both compilers.
    target_compile_options(${target} PRIVATE -Wno-sign-conversion)
  endif()
endfunction()

# A static library of every source file under `folder`, plus any generated sources that follow.
function(metersim_layer target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  add_library(${target} STATIC ${sources} ${ARGN})
  target_include_directories(${target} INTERFACE ${PROJECT_SOURCE_DIR})
  metersim_source_options(${target})
endfunction()
