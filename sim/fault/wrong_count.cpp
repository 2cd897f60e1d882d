// Firmware that answers with more or less than was asked for, in a frame that is otherwise valid.

#include "sim/fault/fault.hpp"
#include "sim/wire/dlt645.hpp"

namespace metersim::faults {
namespace {

/// Makes a PDU `by` items longer. Where that would leave no item, or more than `most` bytes, it errs the other way.
void resize_data(Bytes& pdu, std::int64_t by, std::int64_t header, std::int64_t item, std::int64_t most) {
  const auto size = static_cast<std::int64_t>(pdu.size());
  const std::int64_t wanted = size + by * item;
  const bool possible = wanted > header && wanted <= most;
  const std::int64_t other_way = by < 0 ? size + item : size - item;
  pdu.resize(static_cast<std::size_t>(possible ? wanted : other_way));
}

void miscount_modbus(Bytes& pdu, Operation operation, std::int64_t by) {
  if ((pdu[0] & exception_flag) != 0) return;
  if (is_read(operation)) {
    resize_data(pdu, by, 2, holds_bits(table_of(operation)) ? 1 : 2, max_pdu_size);
    pdu[1] = low_byte(pdu.size() - 2);
  } else if (type_of(operation).repeats == Repeats::address_and_quantity && pdu.size() >= 5) {
    put_word(pdu, 3, word_at(pdu, 3) + by);
  }
}

void miscount_dlt645(Bytes& pdu, std::int64_t by) {
  const dlt645::Pdu content(pdu);
  if (content.is_error() || !content.identifier()) return;
  resize_data(pdu, by, static_cast<std::int64_t>(1 + content.type().identifier_size), 1, PduBuffer::capacity);
}

Action make_wrong_count(Parameters& parameters) {
  const std::int64_t by = parameters.integer({"by", "registers added"}, -125, 125, -1);
  if (by == 0) throw InputError("by=0 would change nothing");
  return [by](PendingReply& reply, Random& /*random*/) {
    return reply.edit([&](Header& header, Bytes& pdu) {
      header.is_modbus() ? miscount_modbus(pdu, reply.operation, by) : miscount_dlt645(pdu, by);
    });
  };
}

}  // namespace

const FaultKind wrong_count{"wrong_count", "a valid reply with too few or too many registers", "by=-1",
                            make_wrong_count};

}  // namespace metersim::faults
