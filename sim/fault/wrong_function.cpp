// Firmware that answers 03 with 04, or the reverse.

#include "sim/fault/other_data.hpp"

namespace metersim::faults {
namespace {

/// 01 and 02, 03 and 04 and so on share a layout.
int twin_of(std::uint8_t function) {
  const int code = function & ~exception_flag;
  const int twin = code % 2 == 1 && code < 0x7F ? code + 1 : code - 1;
  return twin | (function & exception_flag);
}

Action make_wrong_function(Parameters& parameters) {
  const auto to = parameters.integer({"to", "function code"}, 1, 255);
  return with_other_data(parameters, [to](PendingReply& reply, Random& /*random*/) {
    return reply.edit([&](Header& header, Bytes& pdu) {
      pdu[0] = low_byte(to.value_or(header.is_modbus() ? twin_of(pdu[0]) : pdu[0] + 1));
    });
  });
}

}  // namespace

const FaultKind wrong_function{"wrong_function", "a valid reply with another function code", "to=CODE,other_data",
                               make_wrong_function};

}  // namespace metersim::faults
