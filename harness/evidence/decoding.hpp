#pragma once

#include "harness/evidence/trial.hpp"

namespace metersim {

/// One way in which a master may turn a value's registers into a number, rightly or not.
struct Decoding {
  enum class Kind : std::uint8_t {
    value,
    word,           ///< One register alone: a raw dump if the others are shown too, and else a mistake.
    other_codec,    ///< Another byte order, or another type.
    magnitude,      ///< Without its sign.
    signed_halves,  ///< Put together from a low word that is taken as signed.
    high_half,      ///< A float whose low word is taken as 0. It is less than 1 % too small.
    zero,           ///< A wrong type or order often leaves a float too small to print.
    extended,       ///< A counter that the master carries on past its end, which is right.
  };

  Kind kind = Kind::value;
  Type type = Type::u16;
  ByteOrder order = ByteOrder::abcd;
  std::uint16_t word = 0;
  std::string_view mistake;  ///< Empty for those that are right.

  /// In the quantity's own unit.
  [[nodiscard]] double apply(const Quantity& quantity, const Serving& serving) const;
};

/// The right one comes first, then the words, then the mistakes. For a number, the last is `zero`.
std::vector<Decoding> decodings_of(const Quantity& quantity);

}  // namespace metersim
