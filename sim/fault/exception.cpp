// A meter that is busy or has failed inside.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_exception(Parameters& parameters) {
  const auto code =
      low_byte(parameters.integer({"code", "exception code"}, 1, 255, byte_of(ExceptionCode::device_failure)));
  return [code](PendingReply& reply, Random& /*random*/) {
    reply.delivery.chunks = {{Duration::zero(), reply.header.wrap(reply.request.refusal(code))}};
    return true;
  };
}

}  // namespace

const FaultKind exception{
    "exception", "an exception reply; the request is not carried out", "code=4", make_exception, Reach::all, true};

}  // namespace metersim::faults
