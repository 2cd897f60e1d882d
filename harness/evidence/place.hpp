#pragma once

#include "harness/evidence/field.hpp"

namespace metersim {

/// A place of the output that is judged, and what stands round it when all is well.
class OutputPlace {
 public:
  std::vector<OutputField> fields;

  /// Takes each sample of the clean runs.
  void learn_surroundings(const Sample& sample);

  /// The fields that a sample may belong to, by its marks. None if it is plainly something else.
  [[nodiscard]] std::vector<const OutputField*> fields_for(const Sample& sample) const;
  /// Whether it is part of a message such as "retrying voltage_a 1/3". A usual line with another status word is none.
  [[nodiscard]] bool is_in_a_message(const Sample& sample) const;
  /// Whether it only has this place because a cell before it is blank, in a table that spaces align.
  [[nodiscard]] bool follows_a_blank_cell(const Sample& sample) const;
  /// Whether its line has a word that the place's lines never had, such as "export" for "import".
  [[nodiscard]] bool has_a_new_word(const Sample& sample) const;

 private:
  [[nodiscard]] bool is_new(std::string_view word) const;

  std::set<std::string, std::less<>> words_;
  std::set<std::size_t> word_counts_;  ///< Of its lines.
  std::size_t last_column_ = 0;        ///< At which a value of it has ended.
  bool has_fractions_ = false;
};

}  // namespace metersim
