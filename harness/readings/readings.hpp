#pragma once

#include "sim/profile/profile.hpp"

namespace metersim {

/// What the readings do from poll to poll.
enum class Readings : std::uint8_t {
  steady,    ///< They stay as they are.
  usual,     ///< They move within a plausible range.
  negative,  ///< Those that can be negative in the field are so.
  large,     ///< They need every word, and the top bit of a word.
  rolling,   ///< Counters start just below their end, and roll over.
};
inline constexpr std::array<std::string_view, 5> readings_names{"steady", "usual", "negative", "large", "rolling"};
constexpr std::string_view name_of(Readings readings) { return readings_names.at(static_cast<std::size_t>(readings)); }
inline constexpr std::array moving_kinds{Readings::usual, Readings::negative, Readings::large, Readings::rolling};

/// The registers of a profile that hold measurements, as opposed to settings, states and identification. Unless the
/// profile says so with `reading`, this is a guess from access, unit and name.
std::vector<const Register*> readings_of(const Profile& profile);

/// Whether a part of a name, between underscores, is one of `words`.
bool has_name_part(std::string_view name, std::initializer_list<std::string_view> words);

}  // namespace metersim
