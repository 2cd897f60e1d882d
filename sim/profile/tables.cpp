#include "sim/profile/tables.hpp"

#include <algorithm>

#include "sim/base/format.hpp"

namespace metersim {
namespace {

using json::Node;
using Registers = std::vector<const Register*>;

void mark_runs(Profile& profile) {
  profile.run_ending_at.resize(profile.image_size / 2 + 1);
  std::uint32_t runs = 0;
  for (const auto& table : profile.tables) {
    const Register* last = nullptr;
    for (const Register* value : table) {
      if (!value->readable || value->exact_read) continue;
      const bool is_adjacent =
          last != nullptr && last->end() == value->address && last->offset + last->codec.size() == value->offset;
      if (!is_adjacent || last->read_functions != value->read_functions) ++runs;
      profile.values[index_of(value->id)].run = runs;
      profile.run_ending_at[(value->offset + value->codec.size()) / 2] = runs;
      last = value;
    }
  }
}

std::string overlap_text(const Register& value, const Register& other) {
  return fmt::format("{} at {} overlaps {} at {}", value.name, value.address_text(), other.name, other.address_text());
}

void sort_and_check(Registers& table, const std::vector<Node>& nodes) {
  std::ranges::stable_sort(table, {}, &Register::address);
  const Register* furthest = nullptr;
  for (const Register* value : table) {
    if (furthest != nullptr && value->address < furthest->end())
      nodes[index_of(value->id)]["address"].complain(overlap_text(*value, *furthest));
    if (furthest == nullptr || value->end() > furthest->end()) furthest = value;
  }
}

/// The first value of a sorted table that `value` overlaps, or null.
const Register* value_under(const Register& value, const Registers& table) {
  const auto first =
      std::ranges::partition_point(table, [&](const Register* other) { return other->end() <= value.address; });
  return first != table.end() && (*first)->address < value.end() ? *first : nullptr;
}

void build_table(Profile& profile, Table which, const std::vector<Node>& nodes) {
  Registers& table = profile.tables.at(static_cast<std::size_t>(which));
  Registers exact;
  for (const Register& value : profile.values) {
    if (value.table == which) (value.exact_read ? exact : table).push_back(&value);
  }
  sort_and_check(table, nodes);
  sort_and_check(exact, nodes);
  // Those with nothing under them join the table, where writes find them.
  Registers alone;
  for (const Register* value : exact) {
    profile.exact_values.push_back(value);
    const Register* under = value_under(*value, table);
    if (under == nullptr) {
      alone.push_back(value);
    } else if (value->writable) {
      nodes[index_of(value->id)]["access"].complain(overlap_text(*value, *under) + ", so it must be read-only");
    }
  }
  table.insert(table.end(), alone.begin(), alone.end());
  std::ranges::stable_sort(table, {}, &Register::address);
}

}  // namespace

void build_tables(Profile& profile, const std::vector<Node>& nodes) {
  for (std::size_t i = 0; i < profile.tables.size(); ++i) build_table(profile, static_cast<Table>(i), nodes);
  mark_runs(profile);
}

}  // namespace metersim
