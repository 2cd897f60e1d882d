#pragma once

#include "harness/table/import.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::test {

/// The registers of a table, each as "input:20 u32 CDAB x0.1 rw" without what is usual; or else the error.
inline std::string registers_in(std::string_view text, const table::ImportOptions& options = {}) {
  try {
    const ProfilePtr profile = table::import_table(text, options).profile;
    std::vector<std::string> registers;
    for (const Register& value : profile->values) {
      std::string line = value.table == Table::holding ? "" : fmt::format("{}:", name_of(*value.table));
      line += fmt::format("{} {}", value.address, name_of(value.codec.type));
      if (value.codec.is_text()) line += fmt::format("[{}]", value.codec.words);
      if (value.codec.order != ByteOrder::abcd) line += fmt::format(" {}", name_of(value.codec.order));
      if (value.codec.scale != 1) line += fmt::format(" x{}", value.codec.scale);
      if (value.writable) line += fmt::format(" {}", value.access());
      registers.push_back(line);
    }
    return join(registers, ", ");
  } catch (const InputError& error) {
    return error.what();
  }
}

inline std::string doubts_in(std::string_view text, const table::ImportOptions& options = {}) {
  return join(table::import_table(text, options).doubts, "\n");
}

}  // namespace metersim::test
