#include "sim/bench/saved_state.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "sim/base/format.hpp"
#include "sim/base/json_node.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

constexpr std::int64_t newest_state_format = 1;

/// Whether the text that people read gives these very bytes back. A NaN, for one, does not.
bool survives_as_text(const Register& value, const std::string& text, ByteView contents) {
  try {
    const auto plain = [](char c) { return c >= ' ' && c <= '~'; };
    return std::ranges::all_of(text, plain) && same_bytes(value.codec.parse(text), contents);
  } catch (const InputError&) {
    return false;
  }
}

void write_value(json::Writer& json, const Setting& own) {
  const Register& value = *own.value;
  const bool is_number = value.codec.is_indivisible();
  const std::string text = is_number && value.is<Counter>() && std::isfinite(own.number)
                               ? fmt::format("{}", own.number)
                               : value.codec.format(own.contents);
  json.key(value.name);
  if (!survives_as_text(value, text, own.contents)) {
    json.object().key("hex").hex(own.contents).end();
  } else if (is_number) {
    json.raw(text);
  } else {
    json.text(text);
  }
}

/// The values that a meter changes itself. `min`, `max` and `choices` bind a master's writes, and not these changes.
std::set<ValueId> changed_by_meter(const Profile& profile) {
  std::set<ValueId> ids;
  const auto add_targets = [&](const std::vector<Effect>& effects) {
    for (const Effect& effect : effects) {
      for (const auto& [id, formula] : effect.set) ids.insert(id);
    }
  };
  for (const Register& value : profile.values) {
    if (!value.only_stores()) ids.insert(value.id);
    add_targets(value.on_write);
  }
  for (const VendorCommand& command : profile.commands) add_targets(command.effects);
  if (profile.dlt645) add_targets(profile.dlt645->on_clear);
  return ids;
}

Setting read_value(const json::Node& node, const Profile& profile) {
  const Register& value = profile[look_up(profile.names, node.key(), node.hint())];
  Setting setting{&value};
  if (node.is(json::Kind::object) && node.object({"hex"})) {
    setting.contents = node.required("hex").hex().value_or(Bytes{});
    if (setting.contents.size() != value.codec.size())
      throw InputError(fmt::format("expected {} bytes", value.codec.size()));
  } else {
    setting.contents = value.codec.parse(node.scalar().value_or(""));
  }
  const bool exact = node.is(json::Kind::number) && value.is<Counter>();
  setting.number = exact ? static_cast<double>(node.value().number) : value.number_in(setting.contents);
  return setting;
}

}  // namespace

SavedState::SavedState(std::string_view text, const std::string& file) {
  Problems problems;
  const json::Value document = json::parse(text, file, problems);
  const json::Node root(document, problems);
  if (root.object({"format", "meters"})) {
    root.check_format(newest_state_format);
    for (const json::Node& meter : root.required("meters").members()) {
      static_cast<void>(meter.members());
      meters_[meter.key()] = meter.value();
    }
  }
  problems.throw_if_any();
}

std::vector<Setting> SavedState::settings_for(const Meter& meter) const {
  std::vector<Setting> settings;
  const auto found = meters_.find(meter.id());
  if (found == meters_.end()) return settings;
  Problems problems;
  std::optional<std::set<ValueId>> unbound;  // Seldom needed.
  for (const json::Node& node : json::Node(found->second, problems).members()) {
    node.attempt([&] {
      const Setting& setting = settings.emplace_back(read_value(node, meter.profile()));
      const Register& value = *setting.value;
      if (value.accepts(value.codec.decode(setting.contents).value_or(0))) return;
      if (!unbound) unbound = changed_by_meter(meter.profile());
      if (!unbound->contains(value.id)) throw InputError("out of range: it takes " + value.accepted());
    });
  }
  problems.throw_if_any();
  return settings;
}

std::string SavedState::updated(const std::vector<std::unique_ptr<Bus>>& buses) const {
  std::string out;
  json::Writer json(out, 3);
  json.object().key("format").integer(newest_state_format).key("meters").object();
  std::set<std::string_view> present;
  for (const auto& bus : buses) {
    for (const Meter& meter : bus->meters()) {
      present.insert(meter.id());
      json.key(meter.id()).object();
      for (const Register& value : meter.profile().values) {
        if (meter.values().lasts(value)) write_value(json, meter.values().own(value));
      }
      json.end();
    }
  }
  for (const auto& [id, values] : meters_) {
    if (!present.contains(id)) json.key(id).value(values);
  }
  json.end().end();
  return out + "\n";
}

}  // namespace metersim
