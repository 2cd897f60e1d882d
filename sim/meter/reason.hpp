#pragma once

#include "sim/profile/profile.hpp"

namespace metersim {

/// Why a request was refused or not answered. The names are stable codes that users match on.
enum class Cause : std::uint8_t {
  // A profile's rules, in the order of Rule.
  unknown_function,
  read_quantity,
  write_quantity,
  unmapped_read,
  unmapped_write,
  half_read,
  half_write,
  write_only_read,
  read_only_write,
  wrong_read_function,
  wrong_write_function,
  out_of_range,
  locked_write,
  constraint,
  // DL/T 645.
  unknown_identifier,
  wrong_password,
  // The bus and the line.
  absent_unit,
  broadcast,
  broadcast_read,
  bad_crc,
  cut_frame,
  wrong_protocol,
  other_device,
  junk,
  collision,
  line_mismatch,
  no_gap,
  early_request,
  not_saved,
  injected,
  not_recorded,
  none,
};

std::string_view name_of(Cause cause);
constexpr Cause cause_of(Rule rule) { return static_cast<Cause>(rule); }

/// Made where a refusal is decided, from plain fields so that a quiet bus pays for no text.
struct Reason {
  Cause cause = Cause::none;
  std::uint32_t address = 0;           ///< Where it went wrong.
  const Register* value = nullptr;     ///< What is there.
  double number = 0;                   ///< The offending value or quantity.
  std::uint32_t limit = 0;             ///< The quantity that would have been accepted; 0 for a malformed request.
  const Formula* condition = nullptr;  ///< The lock or constraint that was not met.

  explicit operator bool() const { return cause != Cause::none; }
};

/// Why a meter of `profile` refused `request`, with a hint where a mistake is likely.
std::string explain_refusal(const Reason& reason, const Profile& profile, const Request& request);

/// The same for a DL/T 645 request.
std::string explain_dlt645_refusal(const Reason& reason, const Profile& profile);

}  // namespace metersim
