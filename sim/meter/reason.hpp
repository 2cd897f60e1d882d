#pragma once

#include "sim/profile/profile.hpp"

namespace metersim {

/// Why a request was refused or not answered, where no rule of a profile decides it.
enum class Incident : std::uint8_t {
  // A DL/T 645 meter's refusals.
  unknown_identifier,
  wrong_password,
  single_register_reply,  ///< Answered, but with a constant.
  wrong_table,            ///< Answered, but from holes alone, where the other table has a value.
  // The bus and the line.
  absent_unit,
  broadcast,
  broadcast_read,
  broadcast_ignored,
  bad_crc,
  cut_frame,
  wrong_protocol,
  other_device,
  local_echo,
  junk,
  collision,
  line_mismatch,
  no_gap,
  early_request,
  request_too_soon,
  not_saved,
  injected,
  rebooting,
  not_recorded,
};
inline constexpr auto incident_names = std::to_array<std::string_view>({"unknown_identifier",
                                                                        "wrong_password",
                                                                        "single_register_reply",
                                                                        "wrong_table",
                                                                        "absent_unit",
                                                                        "broadcast",
                                                                        "broadcast_read",
                                                                        "broadcast_ignored",
                                                                        "bad_crc",
                                                                        "cut_frame",
                                                                        "wrong_protocol",
                                                                        "other_device",
                                                                        "local_echo",
                                                                        "junk",
                                                                        "collision",
                                                                        "line_mismatch",
                                                                        "no_gap",
                                                                        "early_request",
                                                                        "request_too_soon",
                                                                        "not_saved",
                                                                        "injected",
                                                                        "rebooting",
                                                                        "not_recorded"});
static_assert(incident_names.size() == static_cast<std::size_t>(Incident::not_recorded) + 1);

/// A rule, an incident, or nothing. Its name is a stable code that users match on.
class Cause {
 public:
  constexpr Cause() = default;
  constexpr Cause(Rule rule) : which_(rule) {}
  constexpr Cause(Incident incident) : which_(incident) {}

  auto operator<=>(const Cause&) const = default;
  explicit operator bool() const { return !std::holds_alternative<std::monostate>(which_); }
  /// Each is null unless the cause is of that kind.
  [[nodiscard]] const Rule* rule() const { return std::get_if<Rule>(&which_); }
  [[nodiscard]] const Incident* incident() const { return std::get_if<Incident>(&which_); }
  /// Whether a meter understood the request and turned it down.
  [[nodiscard]] bool is_refusal() const {
    return rule() != nullptr || *this == Incident::unknown_identifier || *this == Incident::wrong_password;
  }
  /// Whether a meter answered a read with something that is no value of its own.
  [[nodiscard]] bool gives_no_reading() const {
    return *this == Incident::single_register_reply || *this == Incident::wrong_table;
  }

 private:
  std::variant<std::monostate, Rule, Incident> which_;
};

inline std::string_view name_of(Cause cause) {
  if (const Rule* rule = cause.rule()) return rule_names.at(static_cast<std::size_t>(*rule));
  return cause ? incident_names.at(static_cast<std::size_t>(*cause.incident())) : "none";
}

/// Made where a refusal is decided, from plain fields so that a quiet bus pays for no text.
struct Reason {
  Cause cause;
  std::uint32_t address = 0;           ///< Where it went wrong.
  const Register* value = nullptr;     ///< What is there.
  double number = 0;                   ///< The offending value or quantity, or a gap in milliseconds.
  std::uint32_t limit = 0;             ///< The quantity that would have been accepted; 0 for a malformed request.
  const Formula* condition = nullptr;  ///< The lock or constraint that was not met.

  explicit operator bool() const { return static_cast<bool>(cause); }
};

}  // namespace metersim
