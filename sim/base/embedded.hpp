#pragma once

#include <span>
#include <string_view>

namespace metersim {

/// A data file compiled into the program by cmake/embed.cmake.
struct EmbeddedFile {
  std::string_view name;  ///< With its ending, without its folder.
  std::string_view content;

  [[nodiscard]] std::string_view stem() const { return name.substr(0, name.rfind('.')); }
};

std::span<const EmbeddedFile> embedded_profiles();  ///< profiles/*.json, the schema too.
std::span<const EmbeddedFile> embedded_suites();    ///< harness/suites/*.json
std::span<const EmbeddedFile> embedded_page();      ///< The files in sim/control/page

}  // namespace metersim
