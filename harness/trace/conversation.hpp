#pragma once

#include <deque>
#include <memory>

#include "harness/trace/shapes.hpp"

namespace metersim {

/// An exchange that later bytes may yet add to.
struct OpenExchange {
  Recorded recorded;
  std::uint64_t turn = 0;         ///< Its number within its stream.
  std::uint64_t answered_in = 0;  ///< The turn in which its reply came.
  std::size_t received_size = 0;
  bool got_something = false;  ///< A reply came for it, sound or not.
  bool closed = false;         ///< Nothing more will be added.
};

/// Gives the bytes that a device sent on one stream to the requests that they belong to.
class Conversation {
 public:
  /// How many further requests a reply may come after and still be found.
  static constexpr std::uint64_t late_window = 64;

  explicit Conversation(const Profile* profile) : profile_(profile) {}

  /// The exchange that received bytes go to, or null.
  [[nodiscard]] OpenExchange* current() const { return unread_ ? open_.back().get() : nullptr; }
  /// Reads what the current exchange received, and makes `next` current.
  void begin(std::shared_ptr<OpenExchange> next);
  /// Closes the oldest exchange.
  void give_up_oldest();
  void close_all();
  [[nodiscard]] bool empty() const { return open_.empty(); }

 private:
  /// A stretch of the current exchange's received bytes.
  struct Span {
    std::size_t offset = 0;
    std::size_t size = 0;
    Protocol protocol = Protocol::rtu;
  };

  /// Bytes that made no frame by the next request, and may be the start of one.
  struct Tail {
    Bytes bytes;
    std::shared_ptr<OpenExchange> holder;  ///< Who received the first of them,
    std::size_t offset = 0;                ///< and where.
  };

  void read_current();
  std::size_t continue_tail();
  void settle_tail();
  [[nodiscard]] Span frame_at(std::size_t offset) const;
  [[nodiscard]] std::size_t echo_at(std::size_t offset) const;
  OpenExchange& attribute(Protocol protocol, ByteView frame, bool split, std::size_t end, std::uint64_t began_in);
  void explain_gap(OpenExchange& holder, ByteView bytes, std::size_t offset);
  [[nodiscard]] OpenExchange* awaiting(ByteView start) const;
  [[nodiscard]] std::size_t chunk_at(std::size_t offset) const;

  const Profile* profile_;
  std::deque<std::shared_ptr<OpenExchange>> open_;
  std::uint64_t turn_ = 0;
  bool unread_ = false;
  Bytes received_;
  std::vector<Span> frames_;
  std::vector<Span> gaps_;
  Tail tail_;
};

}  // namespace metersim
