#include "cli/ctl_meters.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/control/http.hpp"
#include "sim/profile/lookup.hpp"

namespace metersim::cli {

std::string plain(const json::Value& value) {
  if (value.is(json::Kind::text)) return printable(value.text);
  return value.is(json::Kind::number) ? format_number(value.number, 15) : "null";
}

std::string member(const json::Value& object, std::string_view key) {
  const json::Value* value = object.find(key);
  return value == nullptr || value->is(json::Kind::null) ? "" : plain(*value);
}

std::string meter_path(const std::string& id) { return "/v1/meters/" + http::percent_encode(id); }

RemoteMeters::RemoteMeters(ControlClient& client)
    : client_(client), meters_(client.call("GET", "/v1/meters").json.items) {}

std::vector<std::string> RemoteMeters::ids() const {
  std::vector<std::string> all;
  all.reserve(meters_.size());
  for (const json::Value& meter : meters_) all.push_back(member(meter, "id"));
  return all;
}

bool RemoteMeters::is_meant_as_meter(const std::string& word) const {
  const bool has_name_after_unit = word.find(':', word.find('@') + 1) != std::string::npos;
  if (has_name_after_unit || word.find('=') != std::string::npos) return false;
  const bool can_be_unit_id =
      word.size() <= 3 && parse_integer(word).value_or(UINT16_MAX) <= UINT8_MAX && !word.starts_with("0x");
  return can_be_unit_id || word.find('@') != std::string::npos || !called(word).empty();
}

void RemoteMeters::keep(std::string_view word) {
  if (!word.empty()) meters_ = existing(word);
}

std::string RemoteMeters::resolve(std::string_view unit, std::string_view name) {
  std::vector<std::string> found;
  Names known;
  for (const json::Value& meter : unit.empty() ? meters_ : existing(unit)) {
    const std::string id = member(meter, "id");
    if (name.empty() || value(id, name)) {
      found.push_back(id);
    } else {
      for (const json::Value& each : values(id).items) known.emplace(each.key, ValueId{});
    }
  }
  if (found.empty()) refuse_unknown_value(name, known);
  if (found.size() > 1) throw InputError("say which meter: " + join(found, ", "));
  return found.front();
}

const json::Value& RemoteMeters::values(const std::string& id) {
  if (!values_.contains(id)) values_[id] = client_.call("GET", meter_path(id) + "/values").json;
  return values_[id];
}

std::optional<json::Value> RemoteMeters::value(const std::string& id, std::string_view name) {
  if (const json::Value* named = values(id).find(name)) return *named;
  if (!looks_like_address(name)) return std::nullopt;
  const auto found = client_.call("GET", meter_path(id) + "/values?name=" + http::percent_encode(name)).json.items;
  return found.empty() ? std::nullopt : std::optional(found.front());
}

const json::Value& RemoteMeters::details(const std::string& id, std::string_view name) {
  if (!registers_.contains(id)) registers_[id] = client_.call("GET", meter_path(id) + "/registers").json;
  for (const json::Value& item : registers_[id].items) {
    if (member(item, "name") == name) return item;
  }
  throw InputError(fmt::format("{} no longer has {}", id, name));
}

std::vector<json::Value> RemoteMeters::called(std::string_view word) const {
  std::vector<json::Value> found;
  std::ranges::copy_if(meters_, std::back_inserter(found), [&](const json::Value& meter) {
    return word == member(meter, "id") || word == member(meter, "profile") || word == member(meter, "unit");
  });
  return found;
}

std::vector<json::Value> RemoteMeters::existing(std::string_view word) const {
  if (auto found = called(word); !found.empty()) return found;
  const std::vector<std::string> all = ids();
  throw InputError(fmt::format("there is no meter \"{}\"{}", word, suggest(word, {all.begin(), all.end()})));
}

}  // namespace metersim::cli
