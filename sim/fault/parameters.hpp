#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/base/json_node.hpp"
#include "sim/base/time.hpp"

namespace metersim {

/// A fault as a user wrote it.
struct FaultSpec {
  std::string kind;
  std::vector<std::pair<std::string, std::string>> keys;
  std::string place;  ///< What to call it in an error. May be empty.
};

/// Reads KIND[:KEY=VALUE,...]. A key with no value is true. Throws an InputError.
FaultSpec parse_fault(std::string_view text);
/// Reads `{"kind": "delay", "ms": 1500}`, or the text form.
FaultSpec load_fault(const json::Node& node);
std::string to_text(const FaultSpec& spec);

/// Typed access to a fault's keys. Each call throws an InputError for a wrong value.
class Parameters {
 public:
  explicit Parameters(const FaultSpec& spec) : spec_(spec) {}

  std::optional<std::string> text(std::string_view key);
  std::optional<std::int64_t> integer(std::string_view key, std::int64_t min, std::int64_t max);
  std::optional<double> number(std::string_view key, double min, double max);
  /// In milliseconds.
  std::optional<Duration> duration(std::string_view key);
  std::optional<Bytes> bytes(std::string_view key);
  bool flag(std::string_view key);

  [[nodiscard]] bool is_taken(std::string_view key) const;
  /// Throws for a key that nothing asked for.
  void finish() const;
  /// The keys that were given, as the members of a JSON object, each with its proper type and a comma in front.
  [[nodiscard]] const std::string& json_members() const { return json_; }

 private:
  const std::string* find(std::string_view key);
  void record(std::string_view key, std::string_view json_value);

  const FaultSpec& spec_;
  std::vector<std::string_view> known_;
  std::string json_;
};

}  // namespace metersim
