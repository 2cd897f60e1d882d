#include "sim/profile/load.hpp"

#include <algorithm>
#include <cctype>

#include "sim/base/format.hpp"
#include "sim/profile/document.hpp"
#include "sim/profile/load_behaviour.hpp"
#include "sim/profile/load_dlt645.hpp"
#include "sim/profile/load_quirks.hpp"
#include "sim/profile/load_rules.hpp"
#include "sim/profile/load_values.hpp"

namespace metersim {
namespace {

using json::Node;

constexpr std::int64_t newest_format = 1;

void load_name(const Node& node, Profile& profile) {
  const auto name = node.text();
  if (!name) return;
  const auto allowed = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '-'; };
  if (name->empty() || !std::ranges::all_of(*name, allowed)) {
    node.complain("a profile's name has letters, digits, _, . and - only; other text belongs in \"title\"");
  }
  profile.name = *name;
}

void load_basics(const Node& root, Profile& profile) {
  load_name(root.required("name"), profile);
  profile.title = root["title"].text().value_or("");
  for (const std::string_view key : {"$schema", "extends"}) static_cast<void>(root[key].text());
  if (const auto name = root["framing"].text())
    root["framing"].attempt([&] { profile.framing = &find_serial_modbus_framing(*name); });
  profile.line = profile.framing->default_line;
  if (const auto line = root["line"].text())
    root["line"].attempt([&] { profile.line = parse_line_for(*profile.framing, *line); });
  profile.unit = static_cast<UnitId>(root["unit_id"].integer(1, 255).value_or(1));
  profile.order = root["order"].choice<ByteOrder>(order_names).value_or(ByteOrder::abcd);
  constexpr std::array<std::string_view, 2> addressing_names{"register", "parameter"};
  profile.parameter_addressing = root["addressing"].choice<int>(addressing_names) == 1;
}

void load_functions(const Node& node, Profile& profile) {
  profile.functions.fill(Operation::unknown);
  if (!node) {
    for (const std::uint8_t code : Bytes{0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x0F, 0x10}) {
      const Operation operation = standard_operation(FunctionCode{code});
      if (!profile.table(table_of(operation)).empty()) profile.functions.at(code) = operation;
    }
  }
  for (const Node& member : node.members()) {
    const auto code = member.integer_key(1, 127);
    const auto operation = member.choice<Operation>(operation_names);
    if (!code || !operation) continue;
    Operation& slot = profile.functions.at(static_cast<std::size_t>(*code));
    if (slot != Operation::unknown) member.complain(fmt::format("duplicate function code 0x{:02X}", *code));
    slot = *operation;
  }
}

void load_identity(const Node& node, Profile& profile) {
  constexpr std::size_t longest_object = max_pdu_size - 9;  // AP 6.21: after the header, its id and its length.
  if (!node.object({"server_id", "objects"})) return;
  profile.server_id = node["server_id"].hex().value_or(Bytes{});
  if (profile.server_id.size() > max_pdu_size - 2) node["server_id"].complain("too long for one reply");
  for (const Node& member : node["objects"].members()) {
    const auto id = member.integer_key(0, 255);
    const auto text = member.text();
    if (!id || !text) continue;
    if (text->size() > longest_object) member.complain(fmt::format("longer than {} bytes", longest_object));
    profile.identity_objects[static_cast<std::uint8_t>(*id)] = *text;
  }
}

void load_notes(const Node& list, Profile& profile) {
  for (const Node& node : list.elements()) {
    if (!node.object({"basis", "text", "source"})) continue;
    profile.notes.push_back({node.required("basis").choice<Basis>(basis_names).value_or(Basis::assumed),
                             node.required("text").text().value_or(""), node["source"].text().value_or("")});
  }
}

ProfilePtr load(const ProfileSource& source) {
  Problems problems;
  auto profile = std::make_shared<Profile>();
  const json::Value document = read_document(source, profile->files, problems);
  const Node root(document, problems);
  if (root.object({"format",
                   "name",
                   "title",
                   "$schema",
                   "extends",
                   "framing",
                   "line",
                   "unit_id",
                   "functions",
                   "order",
                   "addressing",
                   "max_read_registers",
                   "max_write_registers",
                   "max_read_bits",
                   "max_write_bits",
                   "rules",
                   "holes",
                   "identity",
                   "registers",
                   "variables",
                   "notes",
                   "constraints",
                   "port",
                   "dlt645",
                   "commands",
                   "extra_unit_ids",
                   "broadcasts",
                   "alignment",
                   "single_register_reply",
                   "max_write_values",
                   "reply_delay_ms",
                   "min_request_gap_ms"})) {
    root.check_format(newest_format);
    load_basics(root, *profile);
    const std::vector<Node> nodes = load_values(root, *profile);
    load_functions(root["functions"], *profile);
    load_rules(root, *profile);
    load_identity(root["identity"], *profile);
    load_notes(root["notes"], *profile);
    load_behaviour(root, nodes, *profile);
    load_quirks(root, *profile);
    profile->dlt645 = load_dlt645(root["dlt645"], *profile);
  }
  problems.throw_if_any();
  return profile;
}

}  // namespace

ProfilePtr load_profile(const std::string& name_or_path, const std::string& base) {
  return load(find_profile(name_or_path, base));
}

const ProfilePtr& ProfileCache::load(const std::string& name_or_path, const std::string& base) {
  const auto found = loaded_.find({name_or_path, base});
  if (found != loaded_.end()) return found->second;
  return loaded_.emplace(std::pair(name_or_path, base), load_profile(name_or_path, base)).first->second;
}

std::vector<std::string> ProfileCache::files() const {
  std::vector<std::string> paths;
  for (const auto& [key, profile] : loaded_) paths.insert(paths.end(), profile->files.begin(), profile->files.end());
  return paths;
}

ProfilePtr parse_profile(std::string_view text, const std::string& file) { return load({std::string(text), file}); }

}  // namespace metersim
