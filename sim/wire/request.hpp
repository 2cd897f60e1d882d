#pragma once

#include "sim/base/bytes.hpp"
#include "sim/wire/types.hpp"

namespace metersim {

/// What a function code does, which also fixes the layout of its request and reply. A profile may map any code to any.
enum class Operation : std::uint8_t {
  read_coils,
  read_discrete,
  read_holding,
  read_input,
  write_coil,
  write_register,
  write_coils,
  write_registers,
  mask_write,
  read_write_registers,
  report_server_id,
  diagnostics,
  device_identification,
  unknown,
};

inline constexpr std::array<std::string_view, 13> operation_names{
    "read_coils",       "read_discrete", "read_holding",         "read_input", "write_coil",
    "write_register",   "write_coils",   "write_registers",      "mask_write", "read_write_registers",
    "report_server_id", "diagnostics",   "device_identification"};

std::string_view name_of(Operation operation);

/// What the specification makes of a function code.
Operation standard_operation(FunctionCode code);

/// The table that an operation reads or writes; `holding` for those that touch none.
Table table_of(Operation operation);
bool is_read(Operation operation);   ///< Returns the contents of a table.
bool is_write(Operation operation);  ///< Changes a table.

inline constexpr std::uint8_t device_identification_type = 0x0E;  // AP 6.21

/// A request PDU taken apart. It points into the PDU.
struct Request {
  FunctionCode function{};
  Operation operation = Operation::unknown;
  bool well_formed = false;  ///< Its length, and byte count if any, suit the operation and quantity.
  AddressRange read;         ///< Empty unless is_read(operation).
  AddressRange write;        ///< Empty unless is_write(operation).
  ByteView data;             ///< The values or masks to write; for other operations, all after the function code.
};

Request parse_request(ByteView pdu, Operation operation);

/// The size of the PDU that starts with `start`. While the bytes that settle it are missing, the result is a lower
/// bound above start.size(). 0 when the layout is unknown.
std::size_t request_size(ByteView start, Operation operation);
/// The same for a reply. Exception replies are understood whatever the operation.
std::size_t reply_size(ByteView start, Operation operation);

/// The bytes of data that `count` bits or registers take.
constexpr std::size_t data_size(Table table, std::size_t count) {
  return holds_bits(table) ? (count + 7) / 8 : count * 2;
}

}  // namespace metersim
