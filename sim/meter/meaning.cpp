#include "sim/meter/meaning.hpp"

#include <fmt/core.h>

#include "sim/base/text.hpp"
#include "sim/meter/dlt645.hpp"
#include "sim/profile/slices.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

std::string range_text(AddressRange range) { return fmt::format("{}+{}", hex_address(range.start), range.count); }

std::string raw_text(Table table, std::size_t first, std::size_t count, ByteView data) {
  std::string text;
  for (std::size_t i = first; i < first + count; ++i) {
    if (holds_bits(table)) {
      text += (data[i / 8] >> i % 8 & 1) != 0 ? '1' : '0';
    } else {
      text += fmt::format("{}{:04X}", text.empty() ? "" : " ", word_at(data, i * 2));
    }
  }
  return text;
}

std::string slice_text(const Slice& slice, Table table, ByteView data) {
  const std::string raw = raw_text(table, slice.position, slice.words, data);
  if (slice.value == nullptr) return fmt::format("{}={}", hex_address(slice.address), raw);
  if (holds_bits(table)) return fmt::format("{}={}", slice.value->name, raw);
  if (!slice.is_whole()) return fmt::format("part of {}={}", slice.value->name, raw);
  return fmt::format("{}={}", slice.value->name, slice.value->show(data.subspan(slice.position * 2, slice.words * 2)));
}

std::string values_text(const Profile* profile, Table table, AddressRange range, ByteView data, std::size_t most) {
  if (data.size() < data_size(table, range.count)) return to_hex(data);
  if (profile == nullptr) {
    const std::size_t shown = holds_bits(table) ? range.count : std::min<std::size_t>(range.count, most);
    return raw_text(table, 0, shown, data) +
           (shown < range.count ? fmt::format(" and {} more", range.count - shown) : "");
  }
  std::vector<std::string> parts;
  std::size_t left_out = 0;
  for (Slices slices(*profile, table, range); const auto slice = slices.next();) {
    if (parts.size() < most) {
      parts.push_back(slice_text(*slice, table, data));
    } else {
      ++left_out;
    }
  }
  return join(parts, ", ") + (left_out > 0 ? fmt::format(" and {} more", left_out) : "");
}

std::string table_word(Table table) {
  if (!holds_bits(table)) return "";
  return table == Table::coil ? "coils " : "inputs ";
}

std::string request_text(const Request& request, const Profile* profile) {
  const Table table = table_of(request.operation);
  if (!request.well_formed) return fmt::format("malformed {}", name_of(request.operation));
  if (request.operation == Operation::unknown) return std::string(trim("unknown function " + to_hex(request.data)));
  if (request.operation == Operation::mask_write) {
    return fmt::format("mask {}: and {:04X}, or {:04X}", hex_address(request.write.start), word_at(request.data, 0),
                       word_at(request.data, 2));
  }
  std::vector<std::string> parts;
  if (is_write(request.operation)) {
    parts.push_back(fmt::format("write {}{}: {}", table_word(table), range_text(request.write),
                                values_text(profile, table, request.write, request.data, SIZE_MAX)));
  }
  if (is_read(request.operation))
    parts.push_back(fmt::format("read {}{}", table_word(table), range_text(request.read)));
  if (!parts.empty()) return join(parts, "; ");
  return std::string(trim(fmt::format("{} {}", name_of(request.operation), to_hex(request.data))));
}

const Dlt645Item* item_of(const Profile* profile, std::uint32_t identifier) {
  return profile != nullptr && profile->dlt645 ? profile->dlt645->find(identifier) : nullptr;
}

std::string dlt645_request_text(const dlt645::Frame& frame, const Profile* profile) {
  std::string text = fmt::format("DL/T 645 {}", name_of(frame.command()));
  if (const auto identifier = frame.identifier()) {
    text += fmt::format(" {:08X}", *identifier);
    const Dlt645Item* item = item_of(profile, *identifier);
    if (item != nullptr && frame.command() == dlt645::Command::write) text += fmt::format(" ({})", item->name);
  }
  return text;
}

std::string dlt645_reply_text(const dlt645::Frame& frame, const Profile* profile) {
  if (frame.is_error() && !frame.data.empty()) {
    return fmt::format("error {:02X} ({})", frame.data[0], name_of(dlt645::Error{frame.data[0]}));
  }
  if (frame.command() == dlt645::Command::read_address) return "address " + dlt645::to_text(frame.address);
  const auto identifier = frame.identifier();
  if (!identifier) return "ok";
  if (const Dlt645Item* item = item_of(profile, *identifier)) {
    if (const auto number = decode_item(*item, ByteView(frame.data).subspan(4))) {
      const std::string unit = item->value.inputs().empty() ? "" : (*profile)[item->value.inputs().front()].unit;
      return std::string(trim(fmt::format("{}={} {}", item->name, format_number(*number), unit)));
    }
  }
  const Bytes digits(frame.data.rbegin(), frame.data.rend() - 4);
  return fmt::format("{:08X}={}", *identifier, to_hex(digits));
}

}  // namespace

std::string describe_request(Protocol protocol, ByteView request, const Profile* profile) {
  if (protocol == Protocol::dlt645) {
    if (const auto frame = dlt645::parse(request)) return dlt645_request_text(*frame, profile);
  } else if (const auto message = unwrap(protocol, request)) {
    const FunctionCode function{message->pdu[0]};
    return fmt::format("{:02X} {}", byte_of(function),
                       request_text(parse_request(message->pdu, layout_of(profile, function)), profile));
  }
  return to_hex(request);
}

std::string describe_reply(Protocol protocol, ByteView request, ByteView reply, const Profile* profile,
                           std::size_t most_values) {
  if (protocol == Protocol::dlt645) {
    const auto frame = dlt645::parse(reply);
    return frame ? dlt645_reply_text(*frame, profile) : to_hex(reply);
  }
  const auto answer = unwrap(protocol, reply);
  if (!answer || answer->pdu.size() < 2) return to_hex(reply);
  const ByteView pdu = answer->pdu;
  if ((pdu[0] & exception_flag) != 0)
    return fmt::format("exception {:02X} ({})", pdu[1], name_of(ExceptionCode{pdu[1]}));
  const Operation operation = layout_of(profile, FunctionCode{pdu[0]});
  if (!is_read(operation)) return is_write(operation) ? "ok" : to_hex(pdu.subspan(1));
  const Table table = table_of(operation);
  const ByteView data = pdu.subspan(2);
  if (const auto question = unwrap(protocol, request)) {
    return values_text(profile, table, parse_request(question->pdu, operation).read, data, most_values);
  }
  const auto count = static_cast<std::uint16_t>(holds_bits(table) ? data.size() * 8 : data.size() / 2);
  return values_text(nullptr, table, {0, count}, data, most_values);
}

std::string describe_addressee(Protocol protocol, ByteView frame) {
  if (protocol == Protocol::dlt645) {
    const auto parsed = dlt645::parse(frame);
    return parsed ? "meter " + dlt645::to_text(parsed->address) : "";
  }
  const auto message = unwrap(protocol, frame);
  if (!message) return {};
  const bool broadcast = message->unit == UnitId::broadcast && protocol == Protocol::rtu;
  return broadcast ? "broadcast" : fmt::format("unit {}", byte_of(message->unit));
}

}  // namespace metersim
