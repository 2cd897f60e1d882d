#pragma once

#include <optional>

#include "sim/base/files.hpp"
#include "sim/link/loop.hpp"

namespace metersim {

struct Endpoint {
  std::string host = "127.0.0.1";
  std::uint16_t port = 0;
};

/// Reads [HOST:]PORT, with an IPv6 host in brackets. Throws an InputError.
Endpoint parse_endpoint(std::string_view text);
std::string to_text(const Endpoint& endpoint);

/// A connected socket. Throws an InputError.
Fd connect_to(const Endpoint& endpoint, Duration timeout);

/// Accepts connections until it is destroyed. When descriptors run out it turns new masters away and goes on.
class Listener {
 public:
  /// `admit` returns false when there are too many connections. Throws an InputError.
  Listener(Loop& loop, const Endpoint& endpoint, std::function<bool(Fd)> admit);

  /// HOST:PORT as bound, so with the port that 0 picked.
  [[nodiscard]] const std::string& address() const { return address_; }

 private:
  void accept_all();
  void report_refusal(std::string_view cause);

  Loop& loop_;
  std::function<bool(Fd)> admit_;
  Fd socket_;
  Fd spare_;  ///< Given up for a moment, to accept and close a connection when no descriptor is free.
  std::string address_;
  std::optional<Instant> last_report_;
  std::optional<ReadWatch> watch_;
};

}  // namespace metersim
