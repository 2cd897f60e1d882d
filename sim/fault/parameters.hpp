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

/// Whose a key is: its kind's own, or one that every fault takes.
enum class KeyGroup : std::uint8_t { own, aim, timing };
std::string_view name_of(KeyGroup group);

struct FaultKey {
  std::string_view name;
  std::string_view summary;  ///< In a few words. Empty for a second spelling of another key, which no form offers.
};

/// A key as it was asked for, which is all that a form needs to offer it.
struct FaultField {
  FaultKey key;
  KeyGroup group = KeyGroup::own;
  std::optional<std::string> default_text;  ///< As it would be typed.
  std::vector<std::string> choices;
};

/// Typed access to a fault's keys. Each call throws an InputError for a wrong value.
/// A default is given here, and not applied afterwards, so that fields() shows the one that is used.
class Parameters {
 public:
  explicit Parameters(const FaultSpec& spec) : spec_(spec) {}

  /// The keys that are asked for from now on belong to `group`.
  void begin(KeyGroup group) { group_ = group; }

  /// `choices` are only offered; the caller judges the text.
  std::optional<std::string> text(FaultKey key, std::vector<std::string> choices = {});
  /// The first choice is the default.
  std::string choice(FaultKey key, const std::vector<std::string>& choices);
  std::optional<std::int64_t> integer(FaultKey key, std::int64_t min, std::int64_t max);
  std::int64_t integer(FaultKey key, std::int64_t min, std::int64_t max, std::int64_t otherwise);
  double number(FaultKey key, double min, double max, double otherwise);
  /// In milliseconds.
  Duration duration(FaultKey key, double otherwise);
  Bytes bytes(FaultKey key, const Bytes& otherwise);
  bool flag(FaultKey key);

  [[nodiscard]] bool is_given(std::string_view key) const;
  [[nodiscard]] bool is_taken(std::string_view key) const;
  /// Throws for a key that nothing asked for.
  void finish() const;
  /// The keys that were given, as the members of a JSON object, each with its proper type and a comma in front.
  [[nodiscard]] const std::string& json_members() const { return json_; }
  /// The keys that were asked for, in that order.
  [[nodiscard]] const std::vector<FaultField>& fields() const { return fields_; }

 private:
  const std::string* find(FaultKey key);
  void record(std::string_view key, std::string_view json_value);

  const FaultSpec& spec_;
  KeyGroup group_ = KeyGroup::own;
  std::vector<FaultField> fields_;
  std::string json_;
};

}  // namespace metersim
