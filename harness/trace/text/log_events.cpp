#include "harness/trace/text/log_events.hpp"

#include <string>

#include "harness/trace/notation/characters.hpp"

namespace metersim::logs {
namespace {

/// Whether `error` is named as one that did not happen, as in "0 timeouts" or "no CRC error", but not "10 timeouts".
bool denies(std::string_view lower_line, std::string_view error) {
  const auto around = cut(lower_line, {error});
  if (!around) return false;
  const std::string before = " " + std::string(around->before);
  // "Unit 0 timeout" is one; a count has the plural.
  const bool is_counted_as_none = before.ends_with(" 0 ") && around->after.starts_with('s');
  return is_counted_as_none || before.ends_with(" no ");
}

}  // namespace

std::optional<Hangup> find_hangup(std::string_view lower_line) {
  const bool is_reset = contains_any(lower_line, {"connection reset", "reset by peer", "econnreset", "broken pipe",
                                                  "forcibly closed", "brokenpipe", "connectionreset", "强迫关闭"});
  const bool is_close =
      !is_reset && contains(lower_line, "clos") &&
      contains_any(lower_line, {"closed by peer", "closed by remote", "closed by the remote", "closed by foreign",
                                "closed by server", "unexpectedly closed", "peer closed", "remote closed",
                                "server closed", "host closed", "closed unexpectedly"});
  // Go says no more than "EOF", and so does Java of a serial port's timeout.
  const bool is_eof = lower_line.ends_with(": eof") || lower_line.ends_with("unexpected eof");
  if (!is_reset && !is_close && !is_eof) return std::nullopt;
  if (contains_any(lower_line, {"mqtt", "http", "websocket", "ssl"})) return std::nullopt;
  return is_reset ? Hangup::reset : Hangup::close;
}

bool reports_giving_up(std::string_view lower_line) {
  const bool names_silence = contains_any(
      lower_line, {"timed out", "timedout", "no response", "noresponse", "stop waiting", R"(:"timeout")", "超时"});
  const bool names_damage =
      contains_any(lower_line, {"invalid crc", "crc check failed", "checksum error", "incomplete message"});
  const bool names_crc_error = contains(lower_line, "crc error") && !denies(lower_line, "crc error");
  if (names_silence || names_damage || names_crc_error) return true;
  if (denies(lower_line, "timeout")) return false;
  // "timeout=3" and "timeout 500" are settings.
  const auto timeout = cut(lower_line, {"timeout"});
  return timeout && std::ranges::none_of(timeout->after.substr(0, 16), is_digit) && !contains(timeout->before, "set");
}

}  // namespace metersim::logs
