#include "sim/profile/lookup.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

/// One way to read a user's address.
struct AddressReading {
  std::int64_t address = 0;
  std::optional<Table> table;
};

/// 40257 or 400257: a digit for the table, then the address counted from 1.
std::optional<AddressReading> as_reference(std::string_view word) {
  static constexpr std::array<std::pair<char, Table>, 4> digits{
      {{'0', Table::coil}, {'1', Table::discrete}, {'3', Table::input}, {'4', Table::holding}}};
  const bool has_form = (word.size() == 5 || word.size() == 6) && word.find_first_not_of("0123456789") == word.npos;
  if (!has_form) return std::nullopt;
  const std::int64_t number = parse_integer(word.substr(1)).value_or(0);
  for (const auto& [digit, table] : digits) {
    if (word.front() == digit && number > 0) return AddressReading{number - 1, table};
  }
  return std::nullopt;
}

std::vector<AddressReading> readings_of_address(std::string_view word) {
  const bool has_hex_suffix = word.ends_with('H') || word.ends_with('h');
  const auto address = parse_integer(has_hex_suffix ? fmt::format("0x{}", word.substr(0, word.size() - 1)) : word);
  std::vector<AddressReading> readings;
  if (address) readings.push_back({*address});
  if (const auto reference = as_reference(word)) readings.push_back(*reference);
  return readings;
}

std::string with_place(const Register& value) {
  return fmt::format("{} ({} table, {})", value.name, name_of(*value.table), value.address_text());
}

}  // namespace

bool looks_like_address(std::string_view word) { return !readings_of_address(word).empty(); }

const Register* find_by_name_or_address(const Profile& profile, std::string_view word) {
  if (const Register* named = profile.find(word)) return named;
  std::vector<const Register*> starting;
  const Register* surrounding = nullptr;
  for (const AddressReading& reading : readings_of_address(word)) {
    for (const Register* value : profile.values_at(reading.address)) {
      if (reading.table && reading.table != value->table) continue;
      if (value->address != reading.address) {
        surrounding = value;
      } else if (std::ranges::count(starting, value) == 0) {
        starting.push_back(value);
      }
    }
  }
  if (starting.size() == 1) return starting.front();
  if (starting.size() > 1) {
    std::vector<std::string> meanings;
    for (const Register* value : starting) meanings.push_back(with_place(*value));
    throw InputError(fmt::format("in {}, {} can mean {}; give the name", profile.name, word, join(meanings, " or ")));
  }
  if (surrounding == nullptr) return nullptr;
  throw InputError(fmt::format("in {}, {} is inside {}; give its name or its first address", profile.name, word,
                               with_place(*surrounding)));
}

void refuse_unknown_value(std::string_view word, const Names& known) {
  if (looks_like_address(word))
    throw InputError(fmt::format("no register has the address {}; `metersim profile show` lists them", word));
  look_up(known, word);
  throw InputError(fmt::format("no meter has {}", word));
}

}  // namespace metersim
