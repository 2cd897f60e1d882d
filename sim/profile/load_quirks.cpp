#include "sim/profile/load_quirks.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/load_behaviour.hpp"

namespace metersim {
namespace {

using json::Node;

std::optional<Duration> load_milliseconds(const Node& node) {
  constexpr int longest = 60'000;
  const auto milliseconds = node.number();
  if (!milliseconds) return std::nullopt;
  if (*milliseconds >= 0 && *milliseconds <= longest) return from_seconds(static_cast<double>(*milliseconds) / 1000);
  node.complain(fmt::format("expected 0 to {} ms, found {}", longest, format_number(*milliseconds)));
  return std::nullopt;
}

std::vector<UnitId> load_unit_ids(const Node& list, std::int64_t lowest) {
  std::vector<UnitId> units;
  for (const Node& node : list.elements()) {
    const auto number = node.integer(lowest, UINT8_MAX);
    if (!number) continue;
    const auto unit = static_cast<UnitId>(*number);
    if (std::ranges::count(units, unit) > 0) {
      node.complain(fmt::format("duplicate unit id {}", *number));
    } else {
      units.push_back(unit);
    }
  }
  return units;
}

/// Nothing if its name or data cannot be read. A stand-in for either could clash with another command.
std::optional<VendorCommand> load_command(const Node& node, FunctionCode function, const Profile& profile) {
  const auto name = node.required("name").text();
  const auto data = node["data"] ? node["data"].hex() : Bytes{};
  VendorCommand command{.function = function,
                        .name = name.value_or("?"),
                        .data = data.value_or(Bytes{}),
                        .unit_ids = load_unit_ids(node["unit_ids"], 0),
                        .reply_delay = load_milliseconds(node["reply_delay_ms"]),
                        .effects = load_effects(node["effects"], profile)};
  if (trim(command.name).empty()) node["name"].complain("the name is empty");
  if (command.data.size() >= max_pdu_size) node["data"].complain("too long for one request");
  const Node units = node["unit_ids"];
  if (units.is(json::Kind::array) && units.value().items.empty())
    units.complain("the list is empty; leave it out to take the command at any unit id");
  const bool names_broadcast = std::ranges::count(command.unit_ids, UnitId::broadcast) > 0;
  if (names_broadcast && !profile.takes_broadcasts) units.complain("0 is a broadcast, and \"broadcasts\" is false");
  if (!name || !data) return std::nullopt;
  return command;
}

/// Why it cannot stand beside the functions and commands so far. Empty if it can.
std::string clash_of(const VendorCommand& command, const Profile& profile) {
  const std::uint8_t code = byte_of(command.function);
  const Operation taken = profile.operation(command.function);
  if (taken != Operation::unknown && taken != Operation::command)
    return fmt::format("function 0x{:02X} is {} already; see \"functions\"", code, name_of(taken));
  for (const VendorCommand& other : profile.commands) {
    if (other.name == command.name) return fmt::format("duplicate name \"{}\"", command.name);
    if (other.function != command.function) continue;
    if (other.data == command.data) return fmt::format("\"{}\" has the same function and data", other.name);
    // Nothing but its function code tells where an RTU frame ends.
    if (other.data.size() != command.data.size()) {
      return fmt::format("commands of one function need data of one length, and \"{}\" has {}", other.name,
                         counted(other.data.size(), "byte"));
    }
  }
  return {};
}

void load_commands(const Node& list, Profile& profile) {
  for (const Node& node : list.elements()) {
    if (!node.object({"function", "name", "data", "unit_ids", "reply_delay_ms", "effects"})) continue;
    const auto code = node.required("function").integer(1, 127);
    auto command = load_command(node, static_cast<FunctionCode>(code.value_or(0)), profile);
    if (!code || !command) continue;
    if (const std::string clash = clash_of(*command, profile); !clash.empty()) {
      node.complain(clash);
      continue;
    }
    profile.functions.at(byte_of(command->function)) = Operation::command;
    profile.commands.push_back(std::move(*command));
  }
}

}  // namespace

void load_quirks(const Node& root, Profile& profile) {
  profile.extra_units = load_unit_ids(root["extra_unit_ids"], 1);
  if (profile.has_extra_unit(profile.unit))
    root["extra_unit_ids"].complain(fmt::format("{} is already the profile's \"unit_id\"", byte_of(profile.unit)));
  profile.takes_broadcasts = root["broadcasts"].boolean().value_or(true);
  profile.reply_delay = load_milliseconds(root["reply_delay_ms"]).value_or(Duration::zero());
  profile.min_request_gap = load_milliseconds(root["min_request_gap_ms"]).value_or(Duration::zero());
  load_commands(root["commands"], profile);
}

}  // namespace metersim
