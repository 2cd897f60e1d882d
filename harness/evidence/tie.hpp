#pragma once

#include "harness/evidence/transcript.hpp"

namespace metersim {

/// How a printed number comes from a quantity.
struct Tie {
  /// From the most likely explanation to the least.
  enum class Rank : std::uint8_t {
    plain,  ///< The value, times 1 or a power of 1000, or as on the wire.
    power_of_ten,
    word,
    mistake,
    any_factor,  ///< Such as a transformer's ratio.
  };

  std::string quantity;
  std::size_t decoding = 0;  ///< In decodings_of(quantity).
  Rank rank = Rank::plain;
  double factor = 1;
  double factor_error = 0;   ///< Relative.
  bool is_wire = false;      ///< The factor gives the number on the wire.
  bool cuts_digits = false;  ///< The master does not round.
  double finest_step = 1;    ///< That the clean runs were printed in.
  double grain = 0;          ///< What the master rounds to, if it prints more digits than it keeps, as in "242.0".

  [[nodiscard]] bool drops_decimals() const { return cuts_digits && grain != 0; }
  /// In words; empty if the master is right. `own` is the decoding that `decoding` numbers.
  [[nodiscard]] std::string_view mistake(const Decoding& own) const;
  /// Whether `number` is what the master would print for a value that decodes to `decoded`.
  [[nodiscard]] bool explains(const Numeral& number, double decoded) const;
  /// The latest serving that explains it, of those that the meter had before the sample was shown.
  [[nodiscard]] std::optional<std::size_t> find_serving(const Transcript& run, const Sample& sample) const;
};

/// What one field showed in one clean run.
struct Column {
  const Transcript* run = nullptr;
  std::vector<Sample> samples;
};

/// Every way in which the numbers of all columns follow a quantity as it moves, the most likely first. The more
/// fields are tried, which `rivals` counts, the more digits it takes to rule out chance.
std::vector<Tie> find_ties(std::span<const Column> columns, std::size_t rivals);

/// Which values that do not move may be tied. A unit id or a flag could equal one by chance.
enum class SteadyRule : std::uint8_t {
  readings,  ///< Those with a telling number of digits, or under their own name or address.
  named,     ///< Also settings and states under their name or address: the master reads no reading.
  any,       ///< The same, and --match has picked the values.
};

/// For columns that always show the same: the quantities that always had that value.
std::vector<Tie> find_steady_ties(std::span<const Column> columns, SteadyRule rule);

}  // namespace metersim
