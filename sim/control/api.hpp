#pragma once

#include "sim/bench/bench.hpp"
#include "sim/control/activity.hpp"
#include "sim/control/http.hpp"
#include "sim/link/site.hpp"

namespace metersim {

/// The routes under /v1, as docs/control.md describes them. It sees no socket and no clock.
class Api {
 public:
  /// All must outlive it, and `activity` listens to the bench from now on. `site` may be null.
  Api(Bench& bench, Activity& activity, const Site* site = nullptr) : bench_(bench), activity_(activity), site_(site) {
    bench.add_listener(activity);
  }

  /// A request that is refused has changed nothing.
  http::Response handle(const http::Request& request, Instant now);

 private:
  Bench& bench_;
  Activity& activity_;
  const Site* site_;
};

}  // namespace metersim
