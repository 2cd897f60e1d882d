// A meter that is busy or has failed inside.

#include "sim/fault/fault.hpp"
#include "sim/wire/frame.hpp"

namespace metersim::faults {
namespace {

Action make_exception(Parameters& parameters) {
  const auto code = low_byte(parameters.integer("code", 1, 255).value_or(byte_of(ExceptionCode::device_failure)));
  return [code](Shot& shot, Random& /*random*/) {
    Bytes reply;
    if (const auto message = unwrap(shot.protocol, shot.request)) {
      const Bytes pdu{low_byte(message->pdu[0] | exception_flag), code};
      append_frame(reply, shot.protocol, {message->unit, pdu, message->transaction});
    } else if (const auto request = dlt645::parse(shot.request)) {
      const std::uint8_t control = low_byte(request->control | dlt645::reply_flag | dlt645::error_flag);
      dlt645::append_frame(reply, {request->address, control, {code}}, 0);
    }
    shot.delivery.chunks = {{Duration::zero(), reply}};
    return true;
  };
}

}  // namespace

const FaultKind exception{
    "exception", "an exception reply; the request is not carried out", "code=4", make_exception, Reach::all, true};

}  // namespace metersim::faults
