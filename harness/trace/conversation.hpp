#pragma once

#include <memory>

#include "harness/trace/open_requests.hpp"
#include "harness/trace/shapes.hpp"

namespace metersim {

/// Cuts the bytes that a device sent on one stream into echoes, frames and gaps. `OpenRequests` finds their requests.
class Conversation {
 public:
  explicit Conversation(const Dialects& dialects) : dialects_(dialects), open_(dialects) {}

  /// The exchange that received bytes go to, or null.
  [[nodiscard]] OpenExchange* current() const { return unread_ ? open_.newest().get() : nullptr; }
  /// Reads what the current exchange received, and makes `next` current.
  void begin(std::shared_ptr<OpenExchange> next);
  /// Requests of earlier streams that got nothing. If the master has reopened its port, their replies come here.
  void inherit(std::vector<std::shared_ptr<OpenExchange>> unheard) { open_.inherit(std::move(unheard)); }
  /// Gives what the current exchange has received to its owners. Nothing can be added to it afterwards.
  void read_current();
  /// Closes the oldest exchange.
  void give_up_oldest();
  void close_all();
  /// Whether a request before the current one could still get its reply.
  [[nodiscard]] bool has_earlier_waiting() const { return open_.has_earlier_waiting(); }
  [[nodiscard]] bool empty() const { return open_.empty(); }

 private:
  /// A stretch of the current exchange's received bytes.
  struct Span {
    std::size_t offset = 0;
    std::size_t size = 0;
    const Framing* framing = nullptr;  ///< Of a valid frame.

    [[nodiscard]] std::size_t end() const { return offset + size; }
  };

  /// Bytes that made no frame by the next request, and may be the start of one.
  struct Tail {
    Bytes bytes;
    std::shared_ptr<OpenExchange> holder;  ///< Who received the first of them,
    std::size_t offset = 0;                ///< and where.
  };

  void find_frames(std::size_t offset);
  std::size_t continue_tail();
  void settle_tail();
  [[nodiscard]] Span reply_from(std::size_t offset) const;
  [[nodiscard]] std::size_t echo_at(std::size_t offset) const;
  [[nodiscard]] std::size_t size_despite_length_field(std::size_t offset) const;
  std::size_t take_request_at(std::size_t offset);

  [[nodiscard]] std::size_t chunk_at(std::size_t offset) const;
  [[nodiscard]] Duration longest_pause(std::size_t first_chunk, std::size_t last_chunk) const;

  const Dialects& dialects_;
  OpenRequests open_;
  bool unread_ = false;
  Bytes received_;
  std::vector<std::size_t> chunk_ends_;  ///< In received_.
  std::vector<Span> frames_;
  std::vector<Span> gaps_;
  Tail tail_;
};

}  // namespace metersim
