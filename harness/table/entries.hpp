#pragma once

#include "harness/table/addresses.hpp"
#include "harness/table/numbers.hpp"

namespace metersim::table {

/// A register in the making.
struct Entry {
  const Record* record = nullptr;
  Register value;
  bool placed = false;       ///< Its table, address and width are known.
  bool is_gap = false;       ///< Reserved addresses with no value of their own.
  std::uint32_t span = 1;    ///< Addresses.
  std::string start;         ///< Its "value" in the profile; empty for none.
  bool has_formula = false;  ///< `start` is one, and is not checked yet.
};

/// What is the same for every row.
struct Context {
  const ImportOptions& options;
  const Numbers& numbers;
  Findings& findings;
  bool parameter_addressing = false;
};

/// Reads all of a row but its name. What is wrong goes to the findings.
Entry read_entry(const Record& record, const std::optional<Place>& place, const Context& context);

/// Gives each register a unique identifier, and keeps the table's own text as its label.
void name_entries(std::vector<Entry>& entries, Findings& findings);

}  // namespace metersim::table
