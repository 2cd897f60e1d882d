#pragma once

#include <span>
#include <vector>

#include "harness/gauntlet/row.hpp"

namespace metersim {

/// The failures that a user accepts for now. Each line of their file is a row's name, or a whole kind, and then a
/// verdict, without which any is accepted. A comment starts with #.
class KnownFailures {
 public:
  KnownFailures() = default;
  /// Throws an InputError that names `path` and the line.
  KnownFailures(std::string_view text, const std::string& path);

  [[nodiscard]] bool covers(const GauntletRow& row) const;
  /// The entries whose rows were run and all passed.
  [[nodiscard]] std::vector<std::string> outdated(std::span<const GauntletRow> rows) const;
  /// The file without those, and with the failures that it does not cover yet. Comments stay.
  [[nodiscard]] std::string updated(std::span<const GauntletRow> rows) const;

 private:
  struct Line {
    std::string text;
    std::string name;  ///< Empty for a comment.
    std::optional<Verdict> verdict;

    [[nodiscard]] bool names(const GauntletRow& row) const;
    [[nodiscard]] bool covers(const GauntletRow& row) const;
    [[nodiscard]] bool is_outdated_by(std::span<const GauntletRow> rows) const;
  };

  std::vector<Line> lines_;
};

/// Throws an InputError unless rows can be of this kind.
void check_row_kind(std::string_view kind);

}  // namespace metersim
