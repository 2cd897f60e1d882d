#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/base/encoding.hpp"
#include "sim/profile/codec.hpp"
#include "sim/wire/line.hpp"
#include "sim/wire/types.hpp"

namespace metersim::table {

/// What a column can hold.
enum class Field : std::uint8_t {
  name,
  table,
  address,
  type,
  length,
  order,
  scale,
  unit,
  access,
  min,
  max,
  choices,
  value,
  description,
  label,
  read_functions,
  write_functions,
  addressing,
  range,
  bytes,
  sign,
  divisor,
  decimals
};
inline constexpr std::array<std::string_view, 23> field_names{"name",
                                                              "table",
                                                              "address",
                                                              "type",
                                                              "length",
                                                              "order",
                                                              "scale",
                                                              "unit",
                                                              "access",
                                                              "min",
                                                              "max",
                                                              "enum",
                                                              "value",
                                                              "description",
                                                              "label",
                                                              "read_functions",
                                                              "write_functions",
                                                              "addressing",
                                                              "range",
                                                              "bytes",
                                                              "sign",
                                                              "divisor",
                                                              "decimals"};
constexpr std::string_view name_of(Field field) { return field_names.at(static_cast<std::size_t>(field)); }

enum class Base : std::uint8_t { hex, decimal };
enum class Numbering : std::uint8_t { wire, from_one, reference };
enum class Mark : std::uint8_t { point, comma };

struct ColumnChoice {
  Field field = Field::name;
  std::string column;  ///< A header's text or a spreadsheet's column letter; empty for no column.
};

/// What the user says about a table. What is left empty is worked out from the table, or assumed and reported.
struct ImportOptions {
  std::string source = "the table";  ///< What messages call it.
  std::string name = "imported";
  std::optional<LineSettings> line;
  std::optional<Encoding> encoding;
  std::optional<char> separator;
  std::optional<Mark> decimal;
  std::vector<ColumnChoice> columns;
  std::optional<Base> base;
  std::optional<Numbering> numbering;
  std::optional<bool> parameter_addressing;
  std::optional<Table> table;
  std::optional<Type> type;
  std::optional<ByteOrder> order;
  bool scale_divides = false;
  bool raw_values = false;
};

}  // namespace metersim::table
