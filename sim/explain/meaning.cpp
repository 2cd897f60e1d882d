#include "sim/explain/meaning.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/access.hpp"
#include "sim/meter/dlt645.hpp"
#include "sim/meter/touches.hpp"
#include "sim/profile/slices.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/framing.hpp"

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

std::string values_text(const Profile* profile, Table table, AddressRange range, Purpose purpose, ByteView data,
                        std::size_t most) {
  if (data.size() < data_size(table, range.count)) return to_hex(data);
  if (profile == nullptr) {
    const std::size_t shown = holds_bits(table) ? range.count : std::min<std::size_t>(range.count, most);
    return raw_text(table, 0, shown, data) +
           (shown < range.count ? fmt::format(" and {} more", range.count - shown) : "");
  }
  std::vector<std::string> parts;
  std::size_t left_out = 0;
  for (Slices slices(*profile, table, range, purpose); const auto slice = slices.next();) {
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
                                values_text(profile, table, request.write, Purpose::write, request.data, SIZE_MAX)));
  }
  if (is_read(request.operation))
    parts.push_back(fmt::format("read {}{}", table_word(table), range_text(request.read)));
  if (!parts.empty()) return join(parts, "; ");
  return std::string(trim(fmt::format("{} {}", name_of(request.operation), to_hex(request.data))));
}

std::string identifier_text(const dlt645::Pdu& pdu) {
  return fmt::format("{:0{}X}", pdu.identifier().value_or(0), pdu.type().identifier_size * 2);
}

std::string dlt645_request_text(const dlt645::Pdu& pdu, const Profile* profile) {
  std::string text = pdu.type().title();
  if (pdu.identifier()) text += " " + identifier_text(pdu);
  const Dlt645Item* item = find_item(profile, pdu);
  if (item != nullptr && pdu.command() == dlt645::Command::write) text += fmt::format(" ({})", item->name);
  if (pdu.command() == dlt645::Command::set_time) text += " " + pdu.time().value_or(to_hex(pdu.data));
  return text;
}

std::string dlt645_reply_text(const Message& reply, const Profile* profile) {
  const dlt645::Pdu pdu(reply.pdu());
  if (pdu.is_error() && !pdu.data.empty()) {
    // The bits of the error byte mean other things in the 1997 edition.
    const std::string code = fmt::format("error {:02X}", pdu.data[0]);
    return pdu.type().is_from_1997 ? code : fmt::format("{} ({})", code, name_of(dlt645::Error{pdu.data[0]}));
  }
  if (pdu.command() == dlt645::Command::read_address) return "address " + dlt645::to_text(reply.meter);
  if (!pdu.identifier()) return "ok";
  const ByteView value = pdu.value();
  if (const Dlt645Item* item = find_item(profile, pdu)) {
    if (const auto number = decode_item(*item, value)) {
      const std::string unit = item->value.inputs().empty() ? "" : (*profile)[item->value.inputs().front()].unit;
      return std::string(trim(fmt::format("{}={} {}", item->name, format_number(*number), unit)));
    }
  }
  return fmt::format("{}={}", identifier_text(pdu), to_hex(Bytes(value.rbegin(), value.rend())));
}

std::string reply_text(const Message* request, const Message& reply, const Profile* profile, std::size_t most_values) {
  if (!reply.is_modbus()) return dlt645_reply_text(reply, profile);
  const ByteView pdu = reply.pdu();
  if (profile != nullptr && profile->command(pdu) != nullptr) return "ok";
  if (pdu.size() < 2) return to_hex(pdu);
  if (reply.is_exception()) return fmt::format("exception {:02X} ({})", pdu[1], name_of(ExceptionCode{pdu[1]}));
  const Operation operation = layout_of(profile, reply.function());
  if (!is_read(operation)) return is_write(operation) ? "ok" : to_hex(pdu.subspan(1));
  const Table table = table_of(operation);
  const ByteView data = pdu.subspan(2);
  if (request == nullptr) {
    const auto count = static_cast<std::uint16_t>(holds_bits(table) ? data.size() * 8 : data.size() / 2);
    return values_text(nullptr, table, {0, count}, Purpose::read, data, most_values);
  }
  const Request asked = parse_request(request->pdu(), operation);
  if (gets_constant(profile, asked))
    return "constant " + values_text(nullptr, table, asked.read, Purpose::read, data, 1);
  return values_text(profile, table, asked.read, Purpose::read, data, most_values);
}

}  // namespace

std::string describe_request(const Message& request, const Profile* profile) {
  if (!request.is_modbus()) return dlt645_request_text(dlt645::Pdu(request.pdu()), profile);
  if (const VendorCommand* command = profile == nullptr ? nullptr : profile->command(request.pdu()))
    return fmt::format("{:02X} {}", byte_of(request.function()), command->name);
  const Request parsed = parse_request(request.pdu(), layout_of(profile, request.function()));
  return fmt::format("{:02X} {}", byte_of(request.function()), request_text(parsed, profile));
}

std::string describe_reply(const Message* request, const Message& reply, const Profile* profile,
                           std::size_t most_values) {
  const bool was_taken = request != nullptr && profile != nullptr && !reply.is_exception();
  return reply_text(request, reply, profile, most_values) + (was_taken ? describe_waiting(*request, *profile) : "");
}

std::string describe_waiting(const Message& request, const Profile& profile) {
  if (profile.after_reboot.empty()) return {};
  std::vector<std::string> names;
  for_each_touch(profile, request, [&](const Touch& touch) {
    if (touch.is_write && touch.value->after_reboot) names.push_back(touch.value->name);
  });
  if (names.empty()) return {};
  return fmt::format("; {} {} for a reboot", join(names, ", "), names.size() == 1 ? "waits" : "wait");
}

std::string describe_addressee(const Header& header) {
  if (!header.is_modbus()) return "meter " + dlt645::to_text(header.meter);
  const bool is_broadcast = header.is_broadcast() && header.framing->is_serial();
  return is_broadcast ? "broadcast" : fmt::format("unit {}", byte_of(header.unit));
}

}  // namespace metersim
