#pragma once

#include <deque>

#include "sim/control/limits.hpp"
#include "sim/session/exchange.hpp"

namespace metersim {

/// The latest exchanges, within a number of bytes. A cursor is the "seq" of the last entry that a reader has seen.
/// The bench must outlive it.
class JournalRing final : public Observer {
 public:
  explicit JournalRing(std::size_t most_bytes = limits::journal_bytes) : most_bytes_(most_bytes) {}

  void observe(const Exchange& exchange) override;
  /// `{"entries": [...], "cursor": N, "dropped": N}`, with up to `limit` of the entries after `cursor`.
  [[nodiscard]] std::string page(std::uint64_t cursor, std::size_t limit) const;
  /// `{"entries": [...], "cursor": N, "skipped": N, "total": N, "refused": N}` on one line, with up to `limit` of the
  /// entries after `cursor`: the latest, but refusals, faults and warnings before others.
  [[nodiscard]] std::string sample(std::uint64_t cursor, std::size_t limit) const;
  [[nodiscard]] std::uint64_t latest() const { return latest_; }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// One of the last size() entries.
  [[nodiscard]] std::string entry(std::uint64_t sequence) const { return at(sequence).json(sequence); }
  /// Explains every entry now, because the profiles that give them their words are about to change.
  void put_into_words();
  /// Numbering goes on, and what is cleared does not count as dropped.
  void clear();

 private:
  enum class Interest : std::uint8_t { none, eventful, refused };

  /// Putting an exchange into words costs more than serving it, so an uneventful one is kept as bytes until it is
  /// asked for. Any other is explained at once, while the meters are as it found them.
  struct Entry {
    const Bus* bus = nullptr;  ///< Null when `data` is finished JSON.
    const Meter* meter = nullptr;
    Connection connection;
    Instant at{};
    const Framing* framing = nullptr;
    Interest interest = Interest::none;
    std::size_t request_size = 0;
    Bytes data;  ///< The request, then the reply.

    [[nodiscard]] std::size_t size() const { return sizeof(Entry) + data.capacity(); }
    [[nodiscard]] std::string json(std::uint64_t sequence) const;
  };

  void drop_oldest();
  [[nodiscard]] const Entry& at(std::uint64_t sequence) const { return entries_[size() - 1 - (latest_ - sequence)]; }

  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::uint64_t latest_ = 0;
  std::uint64_t cleared_ = 0;
  std::uint64_t refused_ = 0;
  std::deque<Entry> entries_;
};

}  // namespace metersim
