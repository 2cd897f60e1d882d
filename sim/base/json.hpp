#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sim/base/error.hpp"

namespace metersim::json {

enum class Kind : std::uint8_t { null, boolean, number, text, array, object };

/// A parsed JSON value that remembers where it stood, so that any later complaint can point there.
struct Value {
  Kind kind = Kind::null;
  std::uint32_t line = 0;
  std::shared_ptr<const std::string> file;
  std::string key;         ///< Its key, when it is a member of an object.
  long double number = 0;  ///< 1 or 0 for a boolean.
  std::string text;
  std::vector<Value> items;  ///< Elements, or members in the file's order.

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] const Value* find(std::string_view member) const;
  [[nodiscard]] Value* find(std::string_view member);
  /// "file:line"
  [[nodiscard]] std::string place() const;
};

/// Parses UTF-8, with comments. Broken syntax throws an InputError; a key given twice is added to `problems`.
Value parse(std::string_view text, const std::string& file, Problems& problems);

/// The same, and a key given twice throws too.
Value parse(std::string_view text, const std::string& file);

}  // namespace metersim::json
