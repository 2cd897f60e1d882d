#pragma once

#include <deque>

#include "sim/wire/framing.hpp"

namespace metersim {

/// What is known of whether an adapter returns the bytes that it sends.
enum class Echo : std::uint8_t {
  unknown,
  declared,  ///< The user says that it does, and nothing has shown it yet.
  present,
  absent,
};

/// Finds, in what a serial device receives, the copies of what it has sent, and learns from them whether it echoes.
///
/// A copy that the far end cannot have sent shows an echo. A valid frame or silence in place of the copy shows that
/// there is none. A copy that the far end may have sent, as with function 06, shows nothing, and is judged by what is
/// known. Bytes that may begin a copy are held until it is whole, or differs, or is overdue.
class EchoFilter {
 public:
  /// How long an echo is waited for. An FTDI adapter's latency timer can be set to 255 ms.
  static constexpr Duration patience = std::chrono::milliseconds(300);
  /// Fewer bytes than the shortest frame has may be there by chance.
  static constexpr std::size_t least_evidence = 4;

  enum class Origin : std::uint8_t { far_end, echo, either };
  struct Stretch {
    Origin origin = Origin::far_end;
    Bytes bytes;
  };
  using Stretches = std::vector<Stretch>;

  /// `incoming` is what the far end sends: requests to a slave, and replies to a master.
  EchoFilter(Direction incoming, bool is_declared);

  void note_sent(ByteView bytes, Instant now, const LineSettings& line);
  Stretches receive(ByteView bytes);
  [[nodiscard]] std::optional<Instant> deadline() const;
  Stretches wake(Instant now);

  [[nodiscard]] Echo echo() const { return echo_; }
  /// Takes evidence that the owner has found.
  void learn(Echo echo) { echo_ = echo; }

 private:
  /// Bytes that were sent with nothing from the far end in between, and have not come back.
  struct Sending {
    Bytes bytes;
    Instant end{};              ///< When the last of them has left the wire.
    bool is_ambiguous = false;  ///< The far end may send the same.
    Bytes instead;              ///< The first of the other bytes that have come since.
  };

  [[nodiscard]] bool expects_echo() const { return echo_ == Echo::declared || echo_ == Echo::present; }
  [[nodiscard]] bool far_end_may_send(ByteView bytes) const;
  [[nodiscard]] bool came_frame_instead(const Sending& sending) const;
  void release_strangers();
  void note_heard(ByteView bytes);
  void release(std::size_t size);
  void take_copy();
  void give_up_oldest();

  Direction incoming_;
  Echo at_start_;
  Echo echo_;
  std::deque<Sending> sendings_;
  Bytes held_;
  Bytes last_heard_;          ///< What the far end sent, or may have sent, in its latest turn.
  bool has_replied_ = false;  ///< So what comes next begins another turn.
  Stretches found_;
};

}  // namespace metersim
