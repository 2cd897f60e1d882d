#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace metersim {

/// How a master writes its numbers. "230,15" is one number or two, so only the readings can tell.
enum class Notation : std::uint8_t {
  plain,          ///< 1234.5
  grouped,        ///< 1,234.5
  decimal_comma,  ///< 1234,5 or 1.234,5
  bare_hex,       ///< 00 00 59 D8
};

/// A number with the precision that it was printed in.
struct Numeral {
  double value = 0;     ///< Times its `multiple`.
  double step = 1;      ///< What its last digit is worth.
  int digits = 0;       ///< Significant ones; none for 0.
  double multiple = 1;  ///< 1000 when its unit is kW, say.
  bool is_whole = false;
};

struct Token {
  enum class Kind : std::uint8_t {
    word,
    number,
    opaque,     ///< Takes a value's place and is no number: a date, an IP address, a run of bytes.
    stand_in,   ///< Takes a value's place and says that there is none: None, NaN, a dash.
    key,        ///< A whole number that names what follows, as in "256: 7".
    separator,  ///< Between the cells of a table.
    open,
    close,
    mark,  ///< Any other punctuation.
  };

  Kind kind = Kind::mark;
  std::string_view text;
  std::optional<Numeral> number;
  std::string_view unit;  ///< The electrical unit after a value, without its prefix.

  [[nodiscard]] bool is_value() const { return kind == Kind::number || kind == Kind::opaque || kind == Kind::stand_in; }
};

/// In UTF-8, without colours, and without the names of a run's own folders and ports.
std::string plain_line(std::string_view line);

/// Spaces and quotes are left out. The tokens point into `line`.
std::vector<Token> tokens_of(std::string_view line, Notation notation);

}  // namespace metersim
