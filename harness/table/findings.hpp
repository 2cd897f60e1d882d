#pragma once

#include "harness/table/sheet.hpp"

namespace metersim::table {

/// Gathers the errors of an import, and the notes on how it read the table.
class Findings {
 public:
  explicit Findings(std::string source) : source_(std::move(source)) {}

  void error(const Record& record, Field field, std::string_view cause);
  void error(const Row& row, std::size_t column, std::string_view cause);
  [[noreturn]] void stop(std::string_view cause) const;
  [[nodiscard]] std::size_t error_count() const { return error_count_; }
  /// Throws an InputError with a line for each error, in the order of the rows.
  void throw_if_any();

  void note(const std::string& text);
  /// Equal notes become one, which lists their rows.
  void note(const std::string& text, const Row& row);
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  void add(std::size_t row, std::string_view place, std::string_view cause);
  std::vector<std::size_t>& rows_of(const std::string& note);

  std::string source_;
  std::multimap<std::size_t, std::string> errors_;  ///< By row.
  std::size_t error_count_ = 0;
  std::vector<std::pair<std::string, std::vector<std::size_t>>> notes_;
  std::map<std::string, std::size_t> note_places_;
};

/// A cell's text in quotes, cut short for a message.
std::string cited(std::string_view text);

}  // namespace metersim::table
