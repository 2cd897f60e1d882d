#pragma once

#include "harness/table/sheet.hpp"

namespace metersim::table {

/// Where a row's address cell puts it on the wire.
struct Place {
  std::uint16_t address = 0;
  std::optional<std::uint32_t> span;  ///< How many addresses, if the cell is a range.
  std::optional<Table> table;         ///< From a number such as 30001.
};

/// Whether it is an address or a range of them. With `marked`, only one that says it is hex counts.
bool is_address(std::string_view text, bool marked);

/// The place of each record; nothing where there is an error. The column is judged as a whole.
std::vector<std::optional<Place>> read_addresses(const std::vector<Record>& records, const ImportOptions& options,
                                                 Findings& findings);

}  // namespace metersim::table
