#pragma once

#include <deque>
#include <memory>

#include "harness/trace/open_exchange.hpp"
#include "harness/trace/shapes.hpp"

namespace metersim {

/// Gives the bytes that a device sent on one stream to the requests that they belong to.
class Conversation {
 public:
  /// How many further requests a reply may come after and still be found.
  static constexpr std::uint64_t late_window = 64;

  explicit Conversation(const Dialects& dialects) : dialects_(dialects) {}

  /// The exchange that received bytes go to, or null.
  [[nodiscard]] OpenExchange* current() const { return unread_ ? open_.back().get() : nullptr; }
  /// Reads what the current exchange received, and makes `next` current.
  void begin(std::shared_ptr<OpenExchange> next);
  /// Requests of earlier streams that got nothing. If the master has reopened its port, their replies come here.
  void inherit(std::vector<std::shared_ptr<OpenExchange>> unheard) { inherited_ = std::move(unheard); }
  /// Gives what the current exchange has received to its owners. Nothing can be added to it afterwards.
  void read_current();
  /// Closes the oldest exchange.
  void give_up_oldest();
  void close_all();
  /// Whether a request before the current one could still get its reply.
  [[nodiscard]] bool has_earlier_waiting() const;
  [[nodiscard]] bool empty() const { return open_.empty(); }

 private:
  /// A stretch of the current exchange's received bytes.
  struct Span {
    std::size_t offset = 0;
    std::size_t size = 0;
    const Framing* framing = nullptr;  ///< Of a valid frame.

    [[nodiscard]] std::size_t end() const { return offset + size; }
  };

  /// A valid frame that the device sent.
  struct Reply {
    ByteView bytes;
    Message message;
    std::uint64_t began_in = 0;  ///< The turn in which its first byte came.
    std::size_t last_chunk = 0;  ///< The chunk of the current exchange that holds its last byte.
    bool is_split = false;
    Duration longest_pause{};
  };

  /// Bytes that made no frame by the next request, and may be the start of one.
  struct Tail {
    Bytes bytes;
    std::shared_ptr<OpenExchange> holder;  ///< Who received the first of them,
    std::size_t offset = 0;                ///< and where.
  };

  // Cutting what the current exchange received into echoes, frames and gaps.
  void find_frames(std::size_t offset);
  std::size_t continue_tail();
  void settle_tail();
  [[nodiscard]] Span reply_from(std::size_t offset) const;
  [[nodiscard]] std::size_t echo_at(std::size_t offset) const;
  [[nodiscard]] std::size_t size_despite_length_field(std::size_t offset) const;
  std::size_t take_request_at(std::size_t offset);

  // Finding the request that each belongs to.
  void attribute(const Reply& reply, OpenExchange& holder, std::size_t offset);
  [[nodiscard]] OpenExchange* find_asker(const Reply& reply) const;
  [[nodiscard]] OpenExchange* find_inherited(const Reply& reply) const;
  [[nodiscard]] bool still_waits(const OpenExchange& exchange) const;
  [[nodiscard]] bool suits(const OpenExchange& exchange, const Reply& reply) const;
  [[nodiscard]] OpenExchange* find_original(const Reply& copy) const;
  [[nodiscard]] OpenExchange* find_transaction(ByteView start) const;
  void accept(OpenExchange& owner, const Reply& reply);
  void note_pipelining(Recorded& overtaken);
  void reject(OpenExchange& owner, const Reply& reply) const;
  void explain_gap(OpenExchange& holder, ByteView bytes, std::size_t offset);

  [[nodiscard]] std::size_t chunk_at(std::size_t offset) const;
  [[nodiscard]] Duration longest_pause(std::size_t first_chunk, std::size_t last_chunk) const;

  const Dialects& dialects_;
  std::deque<std::shared_ptr<OpenExchange>> open_;
  std::vector<std::shared_ptr<OpenExchange>> inherited_;
  std::uint64_t turn_ = 0;
  bool unread_ = false;
  bool master_pipelines_ = false;
  Bytes received_;
  std::vector<std::size_t> chunk_ends_;  ///< In received_.
  std::vector<Span> frames_;
  std::vector<Span> gaps_;
  Tail tail_;
};

}  // namespace metersim
