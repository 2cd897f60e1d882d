#pragma once

#include "sim/profile/profile.hpp"

namespace metersim {

/// Whether a word is written as an address: 256, 0x100, 0100H or 40257.
bool looks_like_address(std::string_view word);

/// The value that a user means by its name or by the address of its first word. Null if there is none. Throws an
/// InputError for an address that could mean several values, or lies inside one.
const Register* find_by_name_or_address(const Profile& profile, std::string_view word);

/// Throws the InputError for a word that means no value. `known` are the names that there are.
[[noreturn]] void refuse_unknown_value(std::string_view word, const Names& known);

}  // namespace metersim
