#pragma once

#include <map>

#include "sim/control/client.hpp"

namespace metersim::cli {

/// A number or text of the API, as a terminal shows it.
std::string plain(const json::Value& value);
/// The same for a member of an object. Empty when it is absent or null.
std::string member(const json::Value& object, std::string_view key);

std::string meter_path(const std::string& id);

/// The meters of a running emulator, and which of them a user's words mean.
class RemoteMeters {
 public:
  explicit RemoteMeters(ControlClient& client);

  [[nodiscard]] std::vector<std::string> ids() const;
  /// Whether the first word of `get` is meant as a meter, and not as a name.
  [[nodiscard]] bool is_meant_as_meter(const std::string& word) const;
  /// Leaves only the meters that `word` stands for; all, if it is empty. Throws an InputError, like all that follow.
  void keep(std::string_view word);
  /// The id of the one meter that `unit` stands for and that has `name`. Either may be empty.
  std::string resolve(std::string_view unit, std::string_view name);

  const json::Value& values(const std::string& id);
  /// The value with this name or address, under its name as the key.
  std::optional<json::Value> value(const std::string& id, std::string_view name);
  /// An item of the meter's /registers.
  const json::Value& details(const std::string& id, std::string_view name);

 private:
  [[nodiscard]] std::vector<json::Value> called(std::string_view word) const;
  [[nodiscard]] std::vector<json::Value> existing(std::string_view word) const;

  ControlClient& client_;
  std::vector<json::Value> meters_;
  std::map<std::string, json::Value> values_;
  std::map<std::string, json::Value> registers_;
};

}  // namespace metersim::cli
