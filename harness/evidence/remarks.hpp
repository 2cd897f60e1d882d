#pragma once

#include "harness/evidence/layout.hpp"

namespace metersim {

/// Tells whether a run said anything that the clean runs did not, whatever its readings and times.
class Remarks {
 public:
  explicit Remarks(const OutputLayout& layout);

  /// A line with other words, or another value where there was always the same, as in "errors 1".
  [[nodiscard]] bool are_made_in(const Transcript& transcript) const;

 private:
  std::set<std::string> shapes_;
  std::size_t chance_shapes_ = 0;  ///< The most that one clean run had to itself, through a random id, say.
  std::map<PlaceKey, std::set<std::string>> constants_;
};

}  // namespace metersim
