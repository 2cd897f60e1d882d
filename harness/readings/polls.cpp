#include "harness/readings/polls.hpp"

#include "sim/base/format.hpp"

namespace metersim {
namespace {

std::string identity_of(const Bus& bus, const Message& message) {
  if (!message.is_modbus()) {
    const dlt645::Pdu pdu(message.pdu());
    return fmt::format("{} {} {} {}", bus.name(), to_hex(message.meter), pdu.control, pdu.identifier().value_or(0));
  }
  const Request request = parse_request(message.pdu(), message.operation(bus));
  const bool has_range = is_read(request.operation) || is_write(request.operation);
  const std::string range = has_range ? fmt::format("{}+{} {}+{}", request.read.start, request.read.count,
                                                    request.write.start, request.write.count)
                                      : to_hex(request.data);
  return fmt::format("{} {} {} {}", bus.name(), byte_of(message.unit), byte_of(message.function()), range);
}

}  // namespace

std::size_t PollCounter::count(const Bus& bus, const Message& request) {
  const auto [entry, is_new] = seen_.try_emplace(identity_of(bus, request), Seen{seen_.size(), poll_});
  Seen& seen = entry->second;
  if (!is_new && seen.poll == poll_) ++poll_;
  seen.poll = poll_;
  return seen.number;
}

}  // namespace metersim
