#include "sim/fault/fault.hpp"

#include <utility>

namespace metersim {

std::span<const FaultKind* const> fault_kinds() {
  using namespace faults;
  static constexpr std::array kinds{&exception,     &wrong_count, &wrong_function, &wrong_unit, &wrong_transaction,
                                    &corrupt,       &bad_length,  &bad_crc,        &drop_bytes, &faults::truncate,
                                    &faults::split, &duplicate,   &noise,          &delay,      &silence,
                                    &late,          &disconnect,  &reboot,         &unplug,     &echo};
  return kinds;
}

std::vector<std::string_view> fault_names() {
  std::vector<std::string_view> names;
  for (const FaultKind* kind : fault_kinds()) names.push_back(kind->name);
  return names;
}

bool PendingReply::edit(const std::function<void(Header&, Bytes&)>& change) {
  auto message = has_frame() ? framing().open_valid(frame()) : std::nullopt;
  if (!message) return false;
  Bytes pdu = copy_of(message->pdu());
  change(*message, pdu);
  const Bytes before = std::exchange(frame(), message->wrap(pdu));
  return frame() != before;
}

}  // namespace metersim
