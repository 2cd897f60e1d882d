#include "sim/session/overrun.hpp"

#include <utility>

#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/line_sink.hpp"

namespace metersim {

void OverrunNotice::give(std::string_view state) {
  if (std::exchange(given_, true)) return;
  warn_unless_stuck(
      fmt::format("{} connection {}: {} MiB of replies is {}, which is the limit; further ones are dropped",
                  name_of(connection_.link), connection_.number, limits::queued_reply_bytes / limits::mebibyte, state));
}

}  // namespace metersim
