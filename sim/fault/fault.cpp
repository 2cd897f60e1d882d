#include "sim/fault/fault.hpp"

#include "sim/wire/frame.hpp"

namespace metersim {

std::span<const FaultKind* const> fault_kinds() {
  using namespace faults;
  static constexpr std::array kinds{
      &exception, &wrong_count, &wrong_function,   &wrong_unit,    &wrong_transaction, &corrupt, &bad_length,
      &bad_crc,   &drop_bytes,  &faults::truncate, &faults::split, &duplicate,         &noise,   &delay,
      &silence,   &late,        &disconnect,       &echo};
  return kinds;
}

bool Shot::edit_modbus(const std::function<void(UnitId&, Bytes&)>& edit) {
  auto message = has_reply() && is_sound(protocol, frame()) ? unwrap(protocol, frame()) : std::nullopt;
  if (!message) return false;
  Bytes pdu = copy_of(message->pdu);
  edit(message->unit, pdu);
  Bytes edited;
  append_frame(edited, protocol, {message->unit, pdu, message->transaction});
  edited.swap(frame());
  return edited != frame();
}

bool Shot::edit_dlt645(const std::function<void(dlt645::Frame&)>& edit) {
  auto parsed = has_reply() && protocol == Protocol::dlt645 ? dlt645::parse(frame()) : std::nullopt;
  if (!parsed) return false;
  edit(*parsed);
  Bytes edited;
  dlt645::append_frame(edited, *parsed, dlt645::preamble_size(frame()));
  edited.swap(frame());
  return edited != frame();
}

}  // namespace metersim
