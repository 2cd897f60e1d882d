#pragma once

#include "sim/profile/load.hpp"

namespace metersim::table {

struct Exported {
  std::string csv;
  std::vector<std::string> notes;  ///< What the table leaves out.
};

/// A table, safe to open in a spreadsheet, that import_table turns back into the same registers.
Exported export_table(const ProfilePtr& profile);

}  // namespace metersim::table
