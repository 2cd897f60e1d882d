#pragma once

#include <deque>
#include <memory>

#include "harness/trace/open_exchange.hpp"
#include "harness/trace/shapes.hpp"

namespace metersim {

/// The requests of one stream that a reply may still belong to. It finds the request of each frame and each gap.
class OpenRequests {
 public:
  /// A valid frame that the device sent.
  struct Reply {
    ByteView bytes;
    Message message;
    std::uint64_t began_in = 0;  ///< The turn in which its first byte came.
    std::size_t last_chunk = 0;  ///< The chunk of the newest exchange that holds its last byte.
    bool is_split = false;
    Duration longest_pause{};
  };

  explicit OpenRequests(const Dialects& dialects) : dialects_(dialects) {}

  void add(std::shared_ptr<OpenExchange> next);
  void inherit(std::vector<std::shared_ptr<OpenExchange>> unheard) { inherited_ = std::move(unheard); }
  void close_oldest();

  [[nodiscard]] bool empty() const { return open_.empty(); }
  [[nodiscard]] const std::shared_ptr<OpenExchange>& oldest() const { return open_.front(); }
  [[nodiscard]] const std::shared_ptr<OpenExchange>& newest() const { return open_.back(); }
  /// Whether so many requests have followed the oldest that nothing more is expected for it.
  [[nodiscard]] bool is_oldest_overdue() const;
  [[nodiscard]] bool has_earlier_waiting() const;
  [[nodiscard]] bool has_function(FunctionCode function) const;
  [[nodiscard]] bool has_request(ByteView bytes) const;
  /// The unanswered request whose transaction id these bytes start with, or null.
  [[nodiscard]] OpenExchange* find_transaction(ByteView start) const;

  /// A frame answers the newest request that it suits and that still waits. Failing that it is a copy, or a wrong
  /// reply. `holder` received its first byte, at `offset`.
  void attribute(const Reply& reply, OpenExchange& holder, std::size_t offset);
  /// Bytes that made no valid frame are a damaged reply, if one begins among them, and noise.
  void explain_gap(OpenExchange& holder, ByteView bytes, std::size_t offset);

 private:
  [[nodiscard]] OpenExchange* find_asker(const Reply& reply) const;
  [[nodiscard]] OpenExchange* find_inherited(const Reply& reply) const;
  [[nodiscard]] bool still_waits(const OpenExchange& exchange) const;
  [[nodiscard]] bool suits(const OpenExchange& exchange, const Reply& reply) const;
  [[nodiscard]] OpenExchange* find_original(const Reply& copy) const;
  void accept(OpenExchange& owner, const Reply& reply);
  void note_how_it_moved_on(const OpenExchange& left);
  [[nodiscard]] bool master_pipelines() const;
  [[nodiscard]] bool was_sent_again(const Recorded& recorded) const;
  void reject(OpenExchange& owner, const Reply& reply) const;

  const Dialects& dialects_;
  std::deque<std::shared_ptr<OpenExchange>> open_;
  std::vector<std::shared_ptr<OpenExchange>> inherited_;
  std::uint64_t turn_ = 0;
  std::uint64_t moved_on_at_once_ = 0;
  std::uint64_t moved_on_after_a_wait_ = 0;
};

}  // namespace metersim
