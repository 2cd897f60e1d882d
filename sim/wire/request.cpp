#include "sim/wire/request.hpp"

#include "sim/wire/reader.hpp"

namespace metersim {
namespace {

/// The size of a PDU whose byte at `offset` counts the bytes after it.
std::size_t counted_size(ByteView start, std::size_t offset) {
  return offset + 1 + (start.size() > offset ? start[offset] : 0);
}

std::size_t identification_reply_size(ByteView start) {
  constexpr std::size_t header = 7;  // AP 6.21: the last of these counts the objects.
  if (start.size() < header) return header;
  std::size_t size = header;
  for (unsigned left = start[header - 1]; left > 0 && size <= start.size(); --left)
    size = counted_size(start, size + 1);
  return size;
}

AddressRange read_range(ByteReader& reader) {
  const std::uint16_t start = reader.word();
  return {start, reader.word()};
}

}  // namespace

std::string_view name_of(Operation operation) {
  return operation == Operation::unknown ? "unknown" : operation_names.at(static_cast<std::size_t>(operation));
}

Operation standard_operation(FunctionCode code) {
  switch (byte_of(code)) {
    case 0x01: return Operation::read_coils;
    case 0x02: return Operation::read_discrete;
    case 0x03: return Operation::read_holding;
    case 0x04: return Operation::read_input;
    case 0x05: return Operation::write_coil;
    case 0x06: return Operation::write_register;
    case 0x08: return Operation::diagnostics;
    case 0x0F: return Operation::write_coils;
    case 0x10: return Operation::write_registers;
    case 0x11: return Operation::report_server_id;
    case 0x16: return Operation::mask_write;
    case 0x17: return Operation::read_write_registers;
    case 0x2B: return Operation::device_identification;
    default: return Operation::unknown;
  }
}

Table table_of(Operation operation) {
  switch (operation) {
    case Operation::read_coils:
    case Operation::write_coil:
    case Operation::write_coils: return Table::coil;
    case Operation::read_discrete: return Table::discrete;
    case Operation::read_input: return Table::input;
    default: return Table::holding;
  }
}

bool is_read(Operation operation) {
  return operation <= Operation::read_input || operation == Operation::read_write_registers;
}

bool is_write(Operation operation) {
  return operation >= Operation::write_coil && operation <= Operation::read_write_registers;
}

Request parse_request(ByteView pdu, Operation operation) {
  ByteReader reader(pdu);
  Request request{.function = FunctionCode{reader.byte()}, .operation = operation};
  bool counts_agree = true;
  if (is_read(operation)) request.read = read_range(reader);
  switch (operation) {
    case Operation::write_coil:
    case Operation::write_register:
    case Operation::mask_write:
      request.write = {reader.word(), 1};
      request.data = reader.take(operation == Operation::mask_write ? 4 : 2);
      break;
    case Operation::write_coils:
    case Operation::write_registers:
    case Operation::read_write_registers:
      request.write = read_range(reader);
      request.data = reader.take(reader.byte());
      counts_agree = request.data.size() == data_size(table_of(operation), request.write.count);
      break;
    case Operation::diagnostics:
      request.data = reader.rest();
      counts_agree = request.data.size() >= 2;
      break;
    case Operation::device_identification: request.data = reader.take(3); break;
    case Operation::unknown: request.data = reader.rest(); break;
    default: break;
  }
  request.well_formed = counts_agree && reader.finished();
  return request;
}

std::size_t request_size(ByteView start, Operation operation) {
  switch (operation) {
    case Operation::write_coils:
    case Operation::write_registers: return counted_size(start, 5);
    case Operation::read_write_registers: return counted_size(start, 9);
    case Operation::mask_write: return 7;
    case Operation::report_server_id: return 1;
    case Operation::device_identification: return 4;
    case Operation::unknown: return 0;
    default: return 5;
  }
}

std::size_t reply_size(ByteView start, Operation operation) {
  if (!start.empty() && (start[0] & exception_flag) != 0) return 2;
  if (is_read(operation) || operation == Operation::report_server_id) return counted_size(start, 1);
  switch (operation) {
    case Operation::mask_write: return 7;
    case Operation::device_identification: return identification_reply_size(start);
    case Operation::unknown: return 0;
    default: return 5;
  }
}

}  // namespace metersim
