#include "sim/bus/coverage.hpp"

#include "sim/bus/bus.hpp"
#include "sim/profile/slices.hpp"

namespace metersim {
namespace {

std::uint8_t words_of(const Slice& slice) {
  if (!slice.cuts_a_number()) return UINT8_MAX;
  const unsigned beyond_the_value = ~0U << slice.value->codec.words;
  return low_byte(((1U << slice.words) - 1) << slice.skipped | beyond_the_value);
}

Bytes written_by(const Request& request, const Slice& slice) {
  if (!request.well_formed || !slice.is_whole() || request.operation == Operation::mask_write) return {};
  if (slice.value->table == Table::coil)
    return {0, low_byte(request.data[slice.position / 8] >> slice.position % 8 & 1)};
  return copy_of(request.data.subspan(slice.position * 2, slice.words * 2));
}

std::vector<Touch> dlt645_touches(const Profile& profile, ByteView request) {
  std::vector<Touch> touches;
  const auto frame = dlt645::parse(request);
  const auto identifier = frame ? frame->identifier() : std::nullopt;
  const Dlt645Item* item = identifier && profile.dlt645 ? profile.dlt645->find(*identifier) : nullptr;
  if (item == nullptr) return touches;
  for (const ValueId id : item->value.inputs()) {
    touches.push_back({&profile[id], frame->command() == dlt645::Command::write, UINT8_MAX});
  }
  return touches;
}

}  // namespace

std::vector<Touch> touches_of(const Profile& profile, Protocol protocol, ByteView request) {
  const auto message = unwrap(protocol, request);
  if (!message) return dlt645_touches(profile, request);
  const Request parsed = parse_request(message->pdu, profile.layout(FunctionCode{message->pdu[0]}));
  std::vector<Touch> touches;
  for (const bool writing : {true, false}) {
    Slices slices(profile, table_of(parsed.operation), writing ? parsed.write : parsed.read);
    while (const auto slice = slices.next()) {
      if (slice->value == nullptr) continue;
      touches.push_back({slice->value, writing, words_of(*slice), writing ? written_by(parsed, *slice) : Bytes{}});
    }
  }
  return touches;
}

std::vector<std::pair<const Meter*, Touch>> touches_of(const Exchange& exchange) {
  std::vector<std::pair<const Meter*, Touch>> all;
  for (const Meter* meter : exchange.served_by) {
    for (Touch& touch : touches_of(meter->profile(), exchange.protocol, exchange.request)) {
      all.emplace_back(meter, std::move(touch));
    }
  }
  return all;
}

void Coverage::observe(const Exchange& exchange) {
  for (const auto& [meter, touch] : touches_of(exchange)) {
    std::vector<Use>& uses = uses_[meter];
    uses.resize(meter->profile().values.size());
    Use& use = uses[index_of(touch.value->id)];
    ++(touch.is_write ? use.writes : use.reads);
    if (!touch.is_write) use.words_read |= touch.words;
  }
}

Coverage::Use Coverage::use_of(const Meter& meter, const Register& value) const {
  const auto found = uses_.find(&meter);
  return found == uses_.end() ? Use{} : found->second[index_of(value.id)];
}

}  // namespace metersim
