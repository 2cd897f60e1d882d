#pragma once

#include "sim/session/exchange.hpp"

namespace metersim {

/// The exchange's reason in words, with a hint where a mistake is likely. Empty when it has none.
std::string explain(const Exchange& exchange);

/// `device` says what is wanted in its place: "dw8@1 is set to Modbus RTU".
std::string explain_wrong_framing(const Framing& sent, std::string_view device);

/// Something that is wrong though the request was served.
struct Warning {
  Incident incident;
  std::string text;
};
std::vector<Warning> warnings_of(const Exchange& exchange);

/// Says that the master's stop bits are not the meter's, if all else agrees. That is no warning. Else empty.
std::string remark_on_stop_bits(const Exchange& exchange);

/// "03 read 0x0100+2 -> voltage_a=230 V"
std::string summarise(const Exchange& exchange, std::size_t most_values = SIZE_MAX);

}  // namespace metersim
