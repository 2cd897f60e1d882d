#include "sim/fault/other_data.hpp"

#include <utility>

#include "sim/profile/slices.hpp"
#include "sim/wire/dlt645.hpp"

namespace metersim {
namespace {

using Data = std::span<std::uint8_t>;

/// Only the low bits change, so that a number stays plausible.
void change_words(Data words) {
  for (std::size_t low = 1; low < words.size(); low += 2) words[low] ^= 0x55;
}

/// Far enough from the true value to survive rounding, and near enough to pass a master's check of its range.
void change_number(const Codec& codec, Data contents) {
  constexpr long double factor = 0.87L;
  const Bytes before = copy_of(contents);
  const long double number = codec.decode(contents).value_or(0);
  codec.encode(number * factor, contents);
  if (same_bytes(before, contents)) codec.encode(number + codec.scale, contents);
}

void change_registers(const PendingReply& reply, Data data) {
  if (reply.profile == nullptr) return change_words(data);
  const Request request = parse_request(reply.request.pdu(), reply.operation);
  if (data.size() != std::size_t{request.read.count} * 2) return change_words(data);
  for (Slices slices(*reply.profile, table_of(reply.operation), request.read, Purpose::read);
       const auto slice = slices.next();) {
    const Data contents = data.subspan(slice->position * 2, slice->words * 2);
    const bool is_number = slice->value != nullptr && slice->is_whole() && slice->value->codec.is_indivisible();
    is_number ? change_number(slice->value->codec, contents) : change_words(contents);
  }
}

void change_modbus(const PendingReply& reply, Bytes& pdu) {
  constexpr std::size_t data_start = 2;
  const bool has_data = is_read(reply.operation) && (pdu[0] & exception_flag) == 0 && pdu.size() > data_start;
  if (!has_data) return;
  const Data data = Data(pdu).subspan(data_start);
  if (!holds_bits(table_of(reply.operation))) return change_registers(reply, data);
  const std::size_t bits = parse_request(reply.request.pdu(), reply.operation).read.count;
  for (std::size_t bit = 0; bit < std::min(bits, data.size() * 8); ++bit) data[bit / 8] ^= low_byte(1U << bit % 8);
}

/// The highest byte holds the sign, and stays unless it is the only one.
void change_dlt645(Bytes& pdu) {
  const dlt645::Pdu content(pdu);
  if (content.is_error() || !content.identifier() || content.value().empty()) return;
  const Data value = Data(pdu).last(content.value().size());
  for (std::uint8_t& digits : value.first(std::max<std::size_t>(1, value.size() - 1))) {
    const unsigned other = (digits / 16U * 10 + digits % 16U + 37) % 100;
    digits = low_byte(other / 10 * 16 + other % 10);
  }
}

}  // namespace

Action with_other_data(Parameters& parameters, Action action) {
  if (!parameters.flag({"other_data", "with wrong values too"})) return action;
  return [action = std::move(action)](PendingReply& reply, Random& random) {
    // Two such faults on one reply must not undo each other's change.
    if (!std::exchange(reply.has_other_data, true))
      reply.edit(
          [&](Header& header, Bytes& pdu) { header.is_modbus() ? change_modbus(reply, pdu) : change_dlt645(pdu); });
    return action(reply, random);
  };
}

}  // namespace metersim
