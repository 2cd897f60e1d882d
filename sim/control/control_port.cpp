#include "sim/control/control_port.hpp"

#include "sim/control/page.hpp"

namespace metersim {

ControlPort::ControlPort(Loop& loop, Bench& bench, Upkeep& upkeep, const Site& site, const Endpoint& endpoint,
                         const std::string& token)
    : loop_(loop),
      bench_(bench),
      upkeep_(upkeep),
      guard_(endpoint.host, token),
      api_(bench, activity_, &site),
      server_(loop, endpoint, *this) {
  bench.add_observer(*this);
  bench.add_listener(*this);
}

std::optional<http::Response> ControlPort::refusal(const http::Request& header) const { return guard_.refusal(header); }

http::Response ControlPort::handle(const http::Request& request) {
  if (auto file = page_file(request)) return std::move(*file);
  http::Response response = api_.handle(request, loop_.now());
  if (request.method != "GET" && response.status == http::Status::ok) {
    bench_.catch_up(loop_.now());  // Rescheduling puts off the upkeep, which a stream of changes would starve.
    upkeep_.reschedule();
    server_.wake_streams();
  }
  return response;
}

void ControlPort::observe(const Exchange& exchange) {
  activity_.observe(exchange);
  server_.wake_streams();
}

}  // namespace metersim
