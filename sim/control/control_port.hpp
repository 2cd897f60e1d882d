#pragma once

#include "sim/control/api.hpp"
#include "sim/control/guard.hpp"
#include "sim/control/http_server.hpp"
#include "sim/control/upkeep.hpp"

namespace metersim {

/// All that is served at --control.
class ControlPort final : private http::Handler, private Observer, private BenchListener {
 public:
  /// It observes `bench` until that forgets its observers. Throws an InputError.
  ControlPort(Loop& loop, Bench& bench, Upkeep& upkeep, const Site& site, const Endpoint& endpoint,
              const std::string& token);

  [[nodiscard]] const std::string& address() const { return server_.address(); }

 private:
  [[nodiscard]] std::optional<http::Response> refusal(const http::Request& header) const override;
  http::Response handle(const http::Request& request) override;
  void observe(const Exchange& exchange) override;
  void after_step(const ScenarioStep& /*step*/, Instant /*now*/, std::string_view /*problem*/) override {
    server_.wake_streams();
  }
  void after_reload(const Reload& /*reload*/, Instant /*now*/) override { server_.wake_streams(); }

  Loop& loop_;
  Bench& bench_;
  Upkeep& upkeep_;
  Guard guard_;  ///< Before the server, so that an address that it refuses is never bound.
  Activity activity_;
  Api api_;
  http::Server server_;
};

}  // namespace metersim
