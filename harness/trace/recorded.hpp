#pragma once

#include <array>
#include <bitset>
#include <functional>
#include <string>

#include "sim/wire/chunk.hpp"
#include "sim/wire/framing.hpp"

namespace metersim {

/// In the order of their names.
enum class Anomaly : std::uint8_t {
  bad_crc,
  bad_length,
  duplicate,
  echo,
  exception,
  late,
  no_reply,
  noise,
  other_master,
  split,
  truncated,
  wrong_count,
  wrong_function,
  wrong_transaction,
  wrong_unit,
};
inline constexpr auto anomaly_names = std::to_array<std::string_view>(
    {"bad_crc", "bad_length", "duplicate", "echo", "exception", "late", "no_reply", "noise", "other_master", "split",
     "truncated", "wrong_count", "wrong_function", "wrong_transaction", "wrong_unit"});
static_assert(anomaly_names.size() == static_cast<std::size_t>(Anomaly::wrong_unit) + 1);

struct Anomalies : std::bitset<anomaly_names.size()> {
  void add(Anomaly anomaly) { set(static_cast<std::size_t>(anomaly)); }
  void remove(Anomaly anomaly) { reset(static_cast<std::size_t>(anomaly)); }
  [[nodiscard]] bool has(Anomaly anomaly) const { return test(static_cast<std::size_t>(anomaly)); }
};

/// "echo, noise"
std::string to_text(const Anomalies& anomalies);

/// No master waits for a reply for less than this.
inline constexpr Duration shortest_timeout = std::chrono::milliseconds(20);

/// One request of a trace, and what became of it.
struct Recorded {
  /// Where an MBAP header stands among the received bytes, and the number of the exchange that it belongs to.
  struct MbapHeader {
    std::size_t offset = 0;
    std::uint64_t owner = 0;
  };

  std::uint64_t number = 0;  ///< From 1, in the order of the requests.
  std::uint64_t place = 0;   ///< The line or packet where it starts.
  bool from_capture = false;
  bool from_log = false;
  bool time_is_coarse = false;  ///< No delay is taken from it.
  bool master_gave_up = false;  ///< Its log says so, or it closed the link, before the next request.
  bool is_incomplete = false;   ///< The trace lacks some of its bytes, so their absence proves nothing.
  /// Its master sends several requests at once, and did not send this one again before its reply came.
  bool is_in_a_pipeline = false;
  std::string stream;
  std::optional<Duration> time;  ///< Since the first event that had one.
  const Framing* framing = &framings::rtu;
  Bytes request;  ///< Empty when the trace shows none.
  bool request_is_valid = false;
  std::uint32_t stray_before = 0;  ///< The bytes of `request` around a valid frame, if it has one among others.
  std::uint32_t stray_after = 0;
  Delivery received;  ///< Every byte that came after it and before the next request.
  std::vector<MbapHeader> headers;
  Bytes reply;                      ///< The valid frame that answers it, even if that came late. Else empty.
  std::optional<Duration> latency;  ///< Until the last byte of `reply`.
  std::optional<Duration> waited;   ///< Until the master gave up, or sent its next request.
  Duration longest_pause{};         ///< Inside `reply`, beyond the time that its bytes take on a line.
  Anomalies anomalies;

  /// Modbus TCP lets a master send the next request before the reply, sooner than any timeout.
  [[nodiscard]] bool was_followed_at_once() const;
  /// The anomalies, without those that healthy traffic has too.
  [[nodiscard]] Anomalies problems() const;
  [[nodiscard]] bool has_stray_bytes() const { return stray_before + stray_after != 0; }
  [[nodiscard]] ByteView request_frame() const {
    return ByteView(request).subspan(stray_before, request.size() - stray_before - stray_after);
  }
  /// Each is empty if no PDU can be made out. A request need not be valid.
  [[nodiscard]] std::optional<Message> open_request() const { return framing->open(request_frame()); }
  [[nodiscard]] std::optional<Message> open_reply() const { return framing->open(reply); }
};

using RecordedSink = std::function<void(Recorded&& exchange)>;

}  // namespace metersim
