#pragma once

#include <set>

#include "harness/evidence/tie.hpp"

namespace metersim {

/// One thing that a place shows. Most places have one field. A list of values with no labels of their own, or one line
/// for each of several meters, has more.
struct OutputField {
  enum class Kind : std::uint8_t {
    other,    ///< A time, a count or a flag. It is not judged.
    moving,   ///< It follows one quantity.
    steady,   ///< It shows a quantity that does not move.
    derived,  ///< It follows the readings and is none of them, as a sum of phases does.
  };

  Kind kind = Kind::other;
  std::vector<Tie> ties;               ///< The most likely first.
  std::vector<std::string> marks;      ///< Those of Printout::marks_of that tell it from the place's other fields.
  std::vector<Column> columns;         ///< What it showed in the clean runs.
  std::set<std::string> texts;         ///< Without ties: what it shows when all is well.
  std::set<std::string> steady_texts;  ///< The same for a derived field, while the readings are steady.
  std::string name;                    ///< For people: its quantity, or else its label.

  [[nodiscard]] bool is_judged() const { return kind != Kind::other; }
};

/// What the clean runs were, which decides what can be learned from them.
struct Lesson {
  /// If the readings moved, the first and the last run had the same ones, and the others had others.
  std::vector<const Transcript*> runs;
  bool is_daemon = false;
  SteadyRule steady_rule = SteadyRule::readings;
};

/// Splits what a place showed into fields, in the way that ties most of it to quantities.
std::vector<OutputField> learn_fields(const PlaceKey& place, const Lesson& lesson, Notation notation);

}  // namespace metersim
