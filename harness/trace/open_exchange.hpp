#pragma once

#include "harness/trace/recorded.hpp"

namespace metersim {

/// An exchange that later bytes may yet add to.
struct OpenExchange {
  enum class State : std::uint8_t {
    waiting,      ///< Nothing has come for it.
    misanswered,  ///< A damaged or wrong reply has come.
    answered,
  };

  explicit OpenExchange(Recorded&& exchange) : recorded(std::move(exchange)), request(recorded.open_request()) {}

  [[nodiscard]] bool has_request() const { return !recorded.request.empty(); }
  [[nodiscard]] bool is_answered() const { return state == State::answered; }
  /// Whether it is a request on a serial line after which not one byte has come.
  [[nodiscard]] bool is_unheard() const {
    return !closed && has_request() && framing().is_serial() && received_size == 0 && state == State::waiting;
  }
  [[nodiscard]] const Framing& framing() const { return *recorded.framing; }
  void note_wrong_reply() { state = std::max(state, State::misanswered); }
  /// Playback must give each MBAP header among the received bytes the transaction id of its owner's live request.
  void note_header(std::size_t offset, const OpenExchange& owner) {
    if (owner.framing().has_transaction_ids) recorded.headers.push_back({offset, owner.recorded.number});
  }

  Recorded recorded;
  std::optional<Message> request;
  State state = State::waiting;
  std::uint64_t turn = 0;         ///< Its number within its stream.
  std::uint64_t answered_in = 0;  ///< The turn in which its reply came.
  std::size_t received_size = 0;
  bool closed = false;  ///< Nothing more will be added.
};

}  // namespace metersim
