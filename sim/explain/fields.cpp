#include "sim/explain/fields.hpp"

#include "sim/base/format.hpp"
#include "sim/meter/access.hpp"
#include "sim/profile/slices.hpp"

namespace metersim {
namespace {

std::string address(ByteView bytes) { return hex_address(word_at(bytes, 0)); }

template <typename Code>
std::string named_code(std::uint8_t byte, Code code) {
  return fmt::format("{:02X} ({})", byte, name_of(code));
}

void cut_bits(Cutter& cutter, Table table, AddressRange range, const Profile* profile) {
  for (std::uint32_t first = range.start; first < std::min(range.end(), address_count); first += 8) {
    const auto count = static_cast<std::uint16_t>(std::min(range.end() - first, 8U));
    const std::string name = fmt::format("{} {}+{}", name_of(table), hex_address(first), count);
    cutter.take(1, name, [&](ByteView bits) {
      std::string text = to_hex(bits);
      if (profile == nullptr) return text;
      for (Slices slices(*profile, table, {static_cast<std::uint16_t>(first), count}, Purpose::read);
           const auto slice = slices.next();) {
        if (slice->value != nullptr) text += fmt::format(" {}={}", slice->value->name, bits[0] >> slice->position & 1);
      }
      return text;
    });
  }
}

void cut_registers(Cutter& cutter, Table table, AddressRange range, Purpose purpose, const Profile* profile) {
  if (profile == nullptr) {
    for (std::uint32_t at = range.start; at < range.end() && !cutter.left().empty(); ++at) {
      cutter.take(2, "register " + hex_address(at), decimal_text);
    }
    return;
  }
  for (Slices slices(*profile, table, range, purpose); const auto slice = slices.next();) {
    if (cutter.left().empty()) return;
    if (slice->value == nullptr) {
      cutter.take(2, "register " + hex_address(slice->address), decimal_text);
    } else if (slice->is_whole()) {
      cutter.take(slice->words * 2, slice->value->name, [&](ByteView bytes) { return slice->value->show(bytes); });
    } else {
      cutter.take(slice->words * 2, "part of " + slice->value->name, to_hex);
    }
  }
}

void cut_counted_values(Cutter& cutter, Table table, AddressRange range, Purpose purpose, const Profile* profile) {
  cutter.take(1, "byte count", decimal_text);
  holds_bits(table) ? cut_bits(cutter, table, range, profile) : cut_registers(cutter, table, range, purpose, profile);
}

AddressRange cut_range(Cutter& cutter, const std::string& prefix) {
  const ByteView bytes = cutter.left();
  cutter.take(2, prefix + "address", address);
  cutter.take(2, prefix + "quantity", decimal_text);
  return bytes.size() < 4 ? AddressRange{} : AddressRange{word_at(bytes, 0), word_at(bytes, 2)};
}

/// The operations whose request and reply are laid out alike.
void cut_echoed(Cutter& cutter, Operation operation, const Profile* profile) {
  if (operation == Operation::diagnostics) cutter.take(2, "sub-function", decimal_text);
  if (operation == Operation::device_identification) {
    cutter.take(1, "MEI type", to_hex);
    cutter.take(1, "read code", to_hex);
  }
  if (!is_write(operation)) return;
  const ByteView bytes = cutter.left();
  cutter.take(2, "address", address);
  if (operation == Operation::write_coil) cutter.take(2, "coil state", to_hex);
  if (operation == Operation::write_register && bytes.size() >= 2) {
    cut_registers(cutter, Table::holding, {word_at(bytes, 0), 1}, Purpose::write, profile);
  }
  if (operation == Operation::mask_write) {
    cutter.take(2, "and mask", to_hex);
    cutter.take(2, "or mask", to_hex);
  }
}

bool writes_many(Operation operation) { return type_of(operation).repeats == Repeats::address_and_quantity; }

void cut_request(Cutter& cutter, Operation operation, const Profile* profile) {
  if (operation == Operation::read_write_registers) {
    cut_range(cutter, "read ");
    cut_counted_values(cutter, Table::holding, cut_range(cutter, "write "), Purpose::write, profile);
  } else if (is_read(operation)) {
    cut_range(cutter, "");
  } else if (writes_many(operation)) {
    cut_counted_values(cutter, table_of(operation), cut_range(cutter, ""), Purpose::write, profile);
  } else {
    cut_echoed(cutter, operation, profile);
  }
}

void cut_reply(Cutter& cutter, Operation operation, AddressRange asked, const Profile* profile) {
  if (is_read(operation) || operation == Operation::report_server_id) {
    cut_counted_values(cutter, table_of(operation), asked, Purpose::read, profile);
  } else if (writes_many(operation)) {
    cut_range(cutter, "");
  } else {
    cut_echoed(cutter, operation, profile);
  }
}

/// `cut_body` gets what follows the function code, unless that marks an exception.
template <typename CutBody>
void cut_pdu(Cutter& cutter, const Profile* profile, const CutBody& cut_body) {
  if (cutter.left().empty()) return;
  const std::uint8_t code = cutter.left()[0];
  if ((code & exception_flag) != 0) {
    cutter.take(1, "function", [](ByteView bytes) { return to_hex(bytes) + " (exception)"; });
    cutter.take(1, "exception code", [](ByteView bytes) { return named_code(bytes[0], ExceptionCode{bytes[0]}); });
  } else {
    const Operation operation = layout_of(profile, FunctionCode{code});
    const VendorCommand* command = profile == nullptr ? nullptr : profile->command(cutter.left());
    cutter.take(1, "function", [&](ByteView /*bytes*/) {
      return command == nullptr ? named_code(code, operation) : fmt::format("{:02X} ({})", code, command->name);
    });
    cut_body(operation);
  }
  cutter.rest("data");
}

}  // namespace

std::vector<Field> request_fields(const Framing& framing, ByteView request, const Profile* profile) {
  return framing.fields(request, [&](Cutter& cutter) {
    cut_pdu(cutter, profile, [&](Operation operation) { cut_request(cutter, operation, profile); });
  });
}

std::vector<Field> reply_fields(const Framing& framing, ByteView request, ByteView reply, const Profile* profile) {
  const auto question = framing.open(request);
  return framing.fields(reply, [&](Cutter& cutter) {
    cut_pdu(cutter, profile, [&](Operation operation) {
      const Request asked = question ? parse_request(question->pdu(), operation) : Request{};
      // A constant is no part of the value at its address.
      cut_reply(cutter, operation, asked.read, gets_constant(profile, asked) ? nullptr : profile);
    });
  });
}

}  // namespace metersim
