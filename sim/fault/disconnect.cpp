// A gateway that restarts, or takes one connection at a time.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_disconnect(Parameters& parameters) {
  const std::string how = parameters.choice({"how", "with FIN or RST"}, {"close", "reset"});
  const Hangup hangup = parameters.flag({"reset", ""}) || how == "reset" ? Hangup::reset : Hangup::close;
  const bool replies_first = parameters.flag({"reply", "send the reply first"});
  return [hangup, replies_first](PendingReply& reply, Random& /*random*/) {
    if (!replies_first && !reply.cut_short) {
      for (Chunk& chunk : reply.delivery.chunks) chunk.bytes.clear();
    }
    reply.delivery.hangup = hangup;
    return true;
  };
}

}  // namespace

const FaultKind disconnect{"disconnect", "the connection is closed instead of a reply", "how=close|reset,reply=false",
                           make_disconnect, Reach::connections};

}  // namespace metersim::faults
