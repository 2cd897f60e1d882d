# Compiles data files into the program: see sim/base/embedded.hpp. Included, this file defines metersim_embed(); run as a
# script, it writes the source file.
if(CMAKE_SCRIPT_MODE_FILE)
  set(rows "")
  set(count 0)
  foreach(path IN LISTS FILES)
    get_filename_component(name ${path} NAME)
    file(READ ${path} hex HEX)
    string(LENGTH "${hex}" digits)
    math(EXPR size "${digits} / 2")
    math(EXPR count "${count} + 1")
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    string(APPEND rows "      {\"${name}\", {\"${escaped}\", ${size}}},\n")
  endforeach()
  file(WRITE ${OUTPUT} "#include <array>\n#include \"sim/base/embedded.hpp\"\n"
       "std::span<const metersim::EmbeddedFile> metersim::${FUNCTION}() {\n"
       "  static constexpr std::array<EmbeddedFile, ${count}> files{{\n${rows}  }};\n  return files;\n}\n")
  return()
endif()

# Sets `source` to a generated file whose `function` returns the files that match the patterns that follow.
function(metersim_embed source function)
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set(output ${PROJECT_BINARY_DIR}/generated/${function}.cpp)
  add_custom_command(OUTPUT ${output} DEPENDS ${files} ${CMAKE_CURRENT_FUNCTION_LIST_FILE} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} -DFUNCTION=${function} "-DFILES=${files}"
                             -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE})
  set(${source} ${output} PARENT_SCOPE)
endfunction()
