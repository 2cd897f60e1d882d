#include "sim/meter/fields.hpp"

#include <fmt/core.h>

#include <numeric>

#include "sim/profile/slices.hpp"
#include "sim/wire/crc.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/frame.hpp"

namespace metersim {
namespace {

std::string decimal(ByteView bytes) { return std::to_string(bytes.size() == 1 ? bytes[0] : word_at(bytes, 0)); }
std::string address(ByteView bytes) { return hex_address(word_at(bytes, 0)); }

template <typename Code>
std::string named_code(std::uint8_t byte, Code code) {
  return fmt::format("{:02X} ({})", byte, name_of(code));
}

std::string checked(ByteView found, ByteView right) {
  return same_bytes(found, right) ? to_hex(found) : fmt::format("{} (should be {})", to_hex(found), to_hex(right));
}

/// Cuts fields off the front of a frame, up to a movable end.
class Cutter {
 public:
  explicit Cutter(ByteView frame) : frame_(frame), end_(frame.size()) {}

  void end_at(std::size_t end) { end_ = std::min(end, frame_.size()); }
  [[nodiscard]] ByteView left() const { return frame_.subspan(at_, end_ - at_); }
  [[nodiscard]] ByteView done() const { return frame_.first(at_); }
  std::vector<Field> finish() {
    end_at(frame_.size());
    rest("surplus");
    return std::move(fields_);
  }

  /// `show` is given exactly `size` bytes. A field that is cut short is shown in hex.
  template <typename Show>
  void take(std::size_t size, std::string name, const Show& show) {
    const ByteView bytes = left().first(std::min(size, left().size()));
    if (bytes.empty()) return;
    std::string value = bytes.size() == size ? show(bytes) : to_hex(bytes) + " (cut short)";
    fields_.push_back({at_, bytes.size(), std::move(name), std::move(value)});
    at_ += bytes.size();
  }
  void rest(std::string name) { take(left().size(), std::move(name), to_hex); }

 private:
  ByteView frame_;
  std::size_t at_ = 0;
  std::size_t end_;
  std::vector<Field> fields_;
};

void cut_bits(Cutter& cutter, Table table, AddressRange range, const Profile* profile) {
  for (std::uint32_t first = range.start; first < std::min(range.end(), address_count); first += 8) {
    const auto count = static_cast<std::uint16_t>(std::min(range.end() - first, 8U));
    const std::string name = fmt::format("{} {}+{}", name_of(table), hex_address(first), count);
    cutter.take(1, name, [&](ByteView bits) {
      std::string text = to_hex(bits);
      if (profile == nullptr) return text;
      for (Slices slices(*profile, table, {static_cast<std::uint16_t>(first), count});
           const auto slice = slices.next();) {
        if (slice->value != nullptr) text += fmt::format(" {}={}", slice->value->name, bits[0] >> slice->position & 1);
      }
      return text;
    });
  }
}

void cut_registers(Cutter& cutter, Table table, AddressRange range, const Profile* profile) {
  if (profile == nullptr) {
    for (std::uint32_t at = range.start; at < range.end() && !cutter.left().empty(); ++at) {
      cutter.take(2, "register " + hex_address(at), decimal);
    }
    return;
  }
  for (Slices slices(*profile, table, range); const auto slice = slices.next();) {
    if (cutter.left().empty()) return;
    if (slice->value == nullptr) {
      cutter.take(2, "register " + hex_address(slice->address), decimal);
    } else if (slice->is_whole()) {
      cutter.take(slice->words * 2, slice->value->name, [&](ByteView bytes) { return slice->value->show(bytes); });
    } else {
      cutter.take(slice->words * 2, "part of " + slice->value->name, to_hex);
    }
  }
}

void cut_counted_values(Cutter& cutter, Table table, AddressRange range, const Profile* profile) {
  cutter.take(1, "byte count", decimal);
  (holds_bits(table) ? cut_bits : cut_registers)(cutter, table, range, profile);
}

AddressRange cut_range(Cutter& cutter, const std::string& prefix) {
  const ByteView bytes = cutter.left();
  cutter.take(2, prefix + "address", address);
  cutter.take(2, prefix + "quantity", decimal);
  return bytes.size() < 4 ? AddressRange{} : AddressRange{word_at(bytes, 0), word_at(bytes, 2)};
}

/// The operations whose request and reply are laid out alike.
void cut_echoed(Cutter& cutter, Operation operation, const Profile* profile) {
  if (operation == Operation::diagnostics) cutter.take(2, "sub-function", decimal);
  if (operation == Operation::device_identification) {
    cutter.take(1, "MEI type", to_hex);
    cutter.take(1, "read code", to_hex);
  }
  if (!is_write(operation)) return;
  const ByteView bytes = cutter.left();
  cutter.take(2, "address", address);
  if (operation == Operation::write_coil) cutter.take(2, "coil state", to_hex);
  if (operation == Operation::write_register && bytes.size() >= 2) {
    cut_registers(cutter, Table::holding, {word_at(bytes, 0), 1}, profile);
  }
  if (operation == Operation::mask_write) {
    cutter.take(2, "and mask", to_hex);
    cutter.take(2, "or mask", to_hex);
  }
}

bool writes_many(Operation operation) {
  return operation == Operation::write_coils || operation == Operation::write_registers;
}

void cut_request(Cutter& cutter, Operation operation, const Profile* profile) {
  if (operation == Operation::read_write_registers) {
    cut_range(cutter, "read ");
    cut_counted_values(cutter, Table::holding, cut_range(cutter, "write "), profile);
  } else if (is_read(operation)) {
    cut_range(cutter, "");
  } else if (writes_many(operation)) {
    cut_counted_values(cutter, table_of(operation), cut_range(cutter, ""), profile);
  } else {
    cut_echoed(cutter, operation, profile);
  }
}

void cut_reply(Cutter& cutter, Operation operation, AddressRange asked, const Profile* profile) {
  if (is_read(operation) || operation == Operation::report_server_id) {
    cut_counted_values(cutter, table_of(operation), asked, profile);
  } else if (writes_many(operation)) {
    cut_range(cutter, "");
  } else {
    cut_echoed(cutter, operation, profile);
  }
}

/// `cut_body` gets what follows the function code, unless that marks an exception.
template <typename CutBody>
std::vector<Field> modbus_fields(Protocol protocol, ByteView frame, const Profile* profile, const CutBody& cut_body) {
  Cutter cutter(frame);
  if (protocol == Protocol::tcp) {
    for (const char* name : {"transaction id", "protocol id", "length"}) cutter.take(2, name, decimal);
  } else if (frame.size() >= 4) {
    cutter.end_at(frame.size() - 2);
  }
  cutter.take(1, "unit id", decimal);
  if (cutter.left().empty()) return cutter.finish();
  const std::uint8_t code = cutter.left()[0];
  if ((code & exception_flag) != 0) {
    cutter.take(1, "function", [](ByteView bytes) { return to_hex(bytes) + " (exception)"; });
    cutter.take(1, "exception code", [](ByteView bytes) { return named_code(bytes[0], ExceptionCode{bytes[0]}); });
  } else {
    const Operation operation = layout_of(profile, FunctionCode{code});
    cutter.take(1, "function", [&](ByteView /*bytes*/) { return named_code(code, operation); });
    cut_body(cutter, operation);
  }
  cutter.rest("data");
  cutter.end_at(frame.size());
  Bytes right = copy_of(cutter.done());
  append_crc(right);
  cutter.take(2, "CRC", [&](ByteView bytes) { return checked(bytes, ByteView(right).last(2)); });
  return cutter.finish();
}

/// DL/T 645 sends the low byte first, and adds 33H to each byte of data.
std::string dlt645_digits(ByteView bytes, std::uint8_t added) {
  std::string text;
  for (std::size_t i = bytes.size(); i-- > 0;)
    text += fmt::format("{:02X}", static_cast<std::uint8_t>(bytes[i] - added));
  return text;
}

std::vector<Field> dlt645_fields(ByteView frame) {
  Cutter cutter(frame);
  const std::size_t start = dlt645::preamble_size(frame);
  cutter.take(start, "preamble", to_hex);
  cutter.take(1, "start", to_hex);
  cutter.take(dlt645::Address().size(), "meter address", [](ByteView bytes) { return dlt645_digits(bytes, 0); });
  cutter.take(1, "start", to_hex);
  const dlt645::Frame head{.control = cutter.left().empty() ? std::uint8_t{0} : cutter.left()[0]};
  cutter.take(1, "control", [&](ByteView bytes) { return named_code(bytes[0], head.command()); });
  const std::size_t length = cutter.left().empty() ? 0 : cutter.left()[0];
  cutter.take(1, "length", decimal);
  cutter.end_at(cutter.done().size() + length);
  const auto data = [](ByteView bytes) { return dlt645_digits(bytes, 0x33); };
  if (head.is_error()) {
    cutter.take(1, "error code", data);
  } else if (head.command() == dlt645::Command::read || head.command() == dlt645::Command::write) {
    cutter.take(4, "identifier", data);
  }
  cutter.take(cutter.left().size(), "data", data);
  cutter.end_at(frame.size());
  const ByteView summed = cutter.done().subspan(start);
  const Bytes sum{low_byte(std::accumulate(summed.begin(), summed.end(), 0U))};
  cutter.take(1, "checksum", [&](ByteView bytes) { return checked(bytes, sum); });
  cutter.take(1, "end", to_hex);
  return cutter.finish();
}

}  // namespace

std::vector<Field> request_fields(Protocol protocol, ByteView request, const Profile* profile) {
  if (protocol == Protocol::dlt645) return dlt645_fields(request);
  return modbus_fields(protocol, request, profile,
                       [&](Cutter& cutter, Operation operation) { cut_request(cutter, operation, profile); });
}

std::vector<Field> reply_fields(Protocol protocol, ByteView request, ByteView reply, const Profile* profile) {
  if (protocol == Protocol::dlt645) return dlt645_fields(reply);
  const auto question = unwrap(protocol, request);
  return modbus_fields(protocol, reply, profile, [&](Cutter& cutter, Operation operation) {
    cut_reply(cutter, operation, question ? parse_request(question->pdu, operation).read : AddressRange{}, profile);
  });
}

const Field* field_at(const std::vector<Field>& fields, std::size_t offset) {
  const auto found = std::ranges::find_if(fields, [&](const Field& f) { return offset < f.offset + f.size; });
  return found == fields.end() ? nullptr : &*found;
}

}  // namespace metersim
