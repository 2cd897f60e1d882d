#pragma once

#include <regex.h>

#include "harness/gauntlet/readout.hpp"

namespace metersim {

/// Picks values out of a master's output. It is built on regcomp, since std::regex overflows the stack on long lines.
class Matcher {
 public:
  /// A POSIX extended expression that may also use \d, \s, \w, \t and (?:...). Throws an InputError.
  explicit Matcher(const std::string& pattern);
  Matcher(const Matcher&) = delete;
  Matcher& operator=(const Matcher&) = delete;
  ~Matcher() { ::regfree(&regex_); }

  /// One record for each match within a line. Its values are the groups, or else the whole match.
  [[nodiscard]] Readout read(std::string_view output) const;

 private:
  regex_t regex_{};
  std::vector<std::size_t> groups_;
};

}  // namespace metersim
