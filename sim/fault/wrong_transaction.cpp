// A gateway that loses track of which request it is answering.

#include "sim/fault/other_data.hpp"
#include "sim/wire/mbap.hpp"

namespace metersim::faults {
namespace {

Action make_wrong_transaction(Parameters& parameters) {
  const std::int64_t by = parameters.integer({"by", "added to the id"}, -UINT16_MAX, UINT16_MAX, 1);
  if (by == 0) throw InputError("by=0 would change nothing");
  return with_other_data(parameters, [by](PendingReply& reply, Random& /*random*/) {
    if (!reply.has_frame()) return false;
    mbap::shift_transaction(reply.frame(), by);
    return true;
  });
}

}  // namespace

const FaultKind wrong_transaction{"wrong_transaction", "another transaction id in the MBAP header", "by=1,other_data",
                                  make_wrong_transaction, Reach::modbus_tcp};

}  // namespace metersim::faults
