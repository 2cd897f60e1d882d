// Firmware that answers with more or less than was asked for, in a frame that is otherwise sound.

#include "sim/fault/fault.hpp"

namespace metersim::faults {
namespace {

Action make_wrong_count(Parameters& parameters) {
  const std::int64_t by = parameters.integer("by", -125, 125).value_or(-1);
  if (by == 0) throw InputError("by=0 would change nothing");
  return [by](Shot& shot, Random& /*random*/) {
    const auto resize = [by](Bytes& data, std::int64_t header, std::int64_t step, std::int64_t most) {
      const auto size = static_cast<std::int64_t>(data.size());
      const std::int64_t wanted = size + by * step;  // Where that cannot be, it errs the other way.
      data.resize(
          static_cast<std::size_t>(wanted > header && wanted <= most ? wanted : size + (by < 0 ? step : -step)));
    };
    return shot.edit_modbus([&](UnitId& /*unit*/, Bytes& pdu) {
      if ((pdu[0] & exception_flag) != 0) return;
      if (is_read(shot.operation)) {
        resize(pdu, 2, holds_bits(table_of(shot.operation)) ? 1 : 2, max_pdu_size);
        pdu[1] = low_byte(pdu.size() - 2);
      } else if (shot.operation == Operation::write_registers || shot.operation == Operation::write_coils) {
        const auto count = static_cast<std::size_t>(word_at(pdu, 3) + by);
        pdu.resize(3);
        append_word(pdu, count);
      }
    }) || shot.edit_dlt645([&](dlt645::Frame& frame) {
      if (!frame.is_error() && frame.identifier()) resize(frame.data, 4, 1, UINT8_MAX);
    });
  };
}

}  // namespace

const FaultKind wrong_count{"wrong_count", "a sound reply with too few or too many registers", "by=-1",
                            make_wrong_count};

}  // namespace metersim::faults
