#pragma once

#include <bitset>

#include "sim/profile/codec.hpp"
#include "sim/profile/formula.hpp"
#include "sim/wire/types.hpp"

namespace metersim {

/// One of the values that an enumeration allows.
struct Choice {
  std::int64_t number = 0;
  std::string name;

  /// Large codes are commands, which manuals give in hex.
  [[nodiscard]] std::string code_text() const;
};

/// Which function codes may reach a register.
using FunctionSet = std::bitset<128>;

/// One named value of a meter. A variable is one that no table holds.
struct Register {
  // What a read needs comes first, so that it shares a cache line.
  std::uint16_t address = 0;
  std::uint16_t addresses = 1;  ///< How many it takes: its words, or 1 under parameter addressing.
  std::uint32_t offset = 0;     ///< Of its bytes in a meter's image.
  Codec codec;
  bool readable = true;
  bool writable = false;
  std::optional<Table> table;
  FunctionSet read_functions = FunctionSet().set();
  FunctionSet write_functions = FunctionSet().set();

  ValueId id{};
  std::string name;
  std::string unit;
  std::string description;
  std::string label;
  std::optional<double> min;
  std::optional<double> max;
  std::vector<Choice> choices;
  Bytes initial;  ///< Its contents at start, unless it has a formula.
  Formula formula;
  std::vector<ValueId> dependents;  ///< The values to work out again when this one changes.

  [[nodiscard]] std::uint32_t end() const { return std::uint32_t{address} + addresses; }
  /// Whether `min`, `max` and `choices` allow it.
  [[nodiscard]] bool accepts(long double number) const;
  /// "1 to 247", "0 or 90", "at least 1"; empty when anything goes.
  [[nodiscard]] std::string accepted() const;
  /// "r", "w" or "rw"
  [[nodiscard]] std::string_view access() const;
  /// "0x0100-0x0101"
  [[nodiscard]] std::string address_text() const;
  /// "230 V", "3 (9600)"
  [[nodiscard]] std::string show(ByteView bytes) const;
  /// Codec::parse, which also takes the name of a choice and checks the range.
  [[nodiscard]] Bytes parse(std::string_view text) const;
};

/// "0x0100"
std::string hex_address(std::uint32_t address);

}  // namespace metersim
