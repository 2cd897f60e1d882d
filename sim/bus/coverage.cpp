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

/// Calls `visit(value, is_write, words, written)` for each value, where `written()` works out Touch::written. It
/// allocates nothing for Modbus, since it runs for every exchange.
template <typename Visit>
void for_each_touch(const Profile& profile, Protocol protocol, ByteView request, const Visit& visit) {
  if (const auto message = unwrap(protocol, request)) {
    const Request parsed = parse_request(message->pdu, profile.layout(FunctionCode{message->pdu[0]}));
    for (const bool writing : {true, false}) {
      const AddressRange range = writing ? parsed.write : parsed.read;
      if (range.count == 0) continue;
      Slices slices(profile, table_of(parsed.operation), range);
      while (const auto slice = slices.next()) {
        if (slice->value == nullptr) continue;
        visit(*slice->value, writing, words_of(*slice), [&] { return writing ? written_by(parsed, *slice) : Bytes{}; });
      }
    }
    return;
  }
  const auto frame = dlt645::parse(request);
  const auto identifier = frame ? frame->identifier() : std::nullopt;
  const Dlt645Item* item = identifier && profile.dlt645 ? profile.dlt645->find(*identifier) : nullptr;
  if (item == nullptr) return;
  for (const ValueId id : item->value.inputs()) {
    visit(profile[id], frame->command() == dlt645::Command::write, std::uint8_t{UINT8_MAX}, [] { return Bytes{}; });
  }
}

}  // namespace

std::vector<Touch> touches_of(const Profile& profile, Protocol protocol, ByteView request) {
  std::vector<Touch> touches;
  for_each_touch(profile, protocol, request,
                 [&](const Register& value, bool is_write, std::uint8_t words, const auto& written) {
                   touches.push_back({&value, is_write, words, written()});
                 });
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
  for (const Meter* meter : exchange.served_by) {
    std::vector<Use>& uses = uses_[meter];
    uses.resize(meter->profile().values.size());
    for_each_touch(meter->profile(), exchange.protocol, exchange.request,
                   [&](const Register& value, bool is_write, std::uint8_t words, const auto& /*written*/) {
                     Use& use = uses[index_of(value.id)];
                     ++(is_write ? use.writes : use.reads);
                     if (!is_write) use.words_read |= words;
                   });
  }
}

Coverage::Use Coverage::use_of(const Meter& meter, const Register& value) const {
  const auto found = uses_.find(&meter);
  return found == uses_.end() ? Use{} : found->second[index_of(value.id)];
}

}  // namespace metersim
