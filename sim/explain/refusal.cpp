#include "sim/explain/refusal.hpp"

#include <cmath>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/access.hpp"
#include "sim/profile/show.hpp"
#include "sim/profile/slices.hpp"
#include "sim/wire/dlt645.hpp"

namespace metersim {
namespace {

std::string located(const Register& value) {
  return fmt::format("{} ({} at {})", value.name, name_of(value.codec.type), value.address_text());
}

template <typename Wanted>
std::string function_list(const Profile& profile, const Wanted& wanted) {
  std::vector<std::string> codes;
  for (std::size_t code = 0; code < profile.functions.size(); ++code) {
    const Operation operation = profile.functions.at(code);
    if (operation != Operation::unknown && wanted(code, operation)) codes.push_back(fmt::format("0x{:02X}", code));
  }
  return codes.empty() ? "none" : join(codes, ", ");
}

bool is_about_read_address(Cause cause) {
  return cause == Rule::unmapped_read || cause == Rule::half_read || cause == Rule::misaligned_read;
}

bool is_about_write_address(Cause cause) {
  return cause == Rule::unmapped_write || cause == Rule::half_write || cause == Rule::misaligned_write;
}

bool is_accepted_at(const Profile& profile, Request request, bool writing, int shift) {
  AddressRange& range = writing ? request.write : request.read;
  if (range.start + shift < 0 || range.start + shift > UINT16_MAX) return false;
  range.start = static_cast<std::uint16_t>(range.start + shift);
  if (writing) return !check_write(profile, request);
  // A read of holes alone is answered, but no hint should lead there.
  return !check_read(profile, request) && reads_a_value(profile, request);
}

bool starts_on_a_value(const Profile& profile, const Request& request) {
  Slices slices(profile, table_of(request.operation), request.read, Purpose::read);
  return slices.next().value_or(Slice{}).value != nullptr;
}

/// Looks for a nearby request that the meter would have taken.
std::string address_hint(const Profile& profile, const Request& request, bool writing) {
  const auto accepted = [&](const Request& other, int shift) { return is_accepted_at(profile, other, writing, shift); };
  const int start = (writing ? request.write : request.read).start;
  const auto at = [&](int shift) { return hex_address(static_cast<std::uint32_t>(start + shift)); };
  if (accepted(request, -1)) return fmt::format("; off by one? {} would work, as addresses count from 0", at(-1));
  if (accepted(request, 1)) return fmt::format("; off by one? {} would work", at(1));
  for (const int base : {40001, 30001}) {
    if (accepted(request, -base))
      return fmt::format("; {} is a register number, whose address is {}", start, at(-base));
  }
  for (std::uint8_t code = 1; !writing && code <= 4; ++code) {
    Request other = request;
    other.function = FunctionCode{code};
    other.operation = profile.operation(other.function);
    const bool same_kind = holds_bits(table_of(other.operation)) == holds_bits(table_of(request.operation));
    if (!is_read(other.operation) || !same_kind) continue;
    if (accepted(other, 0) && starts_on_a_value(profile, other)) {
      return fmt::format("; function 0x{:02X} reads this address", code);
    }
  }
  const auto as_hex = parse_integer("0x" + std::to_string(start)).value_or(start);
  if (as_hex != start && accepted(request, static_cast<int>(as_hex) - start)) {
    return fmt::format("; was 0x{:04} sent as decimal {}?", start, start);
  }
  return {};
}

std::string explain_half(const Reason& reason, const Register& value) {
  if (reason.address == value.address) {
    return fmt::format("the quantity ends inside {}, which takes {} registers", located(value), value.codec.words);
  }
  return fmt::format("{} is {} {}", hex_address(reason.address),
                     value.codec.words == 2 ? "the second half of" : "inside", located(value));
}

/// "; read voltage (f32 at 0x0000-0x0001) with start 0x0000 and quantity 2"
std::string how_to_ask(const Register& value, bool writing) {
  return fmt::format("; {} {} with start {} and quantity {}", writing ? "write" : "read", located(value),
                     hex_address(value.address), value.codec.words);
}

std::string explain_misalignment(const Reason& reason, const Profile& profile, const Request& request, bool writing) {
  const AddressRange range = writing ? request.write : request.read;
  const bool is_start = range.start % profile.alignment != 0;
  const std::string what = is_start ? "start " + hex_address(range.start) : fmt::format("quantity {}", range.count);
  std::string hint = address_hint(profile, request, writing);
  const bool stays_in_one_value = reason.value != nullptr && range.end() <= reason.value->end();
  if (stays_in_one_value) hint = how_to_ask(*reason.value, writing);
  return fmt::format("the {} is not a multiple of {}{}", what, profile.alignment, hint);
}

std::string explain_unmapped(const Reason& reason, const Profile& profile, const Request& request, bool writing) {
  if (request.operation == Operation::device_identification)
    return fmt::format("{} has no identification object 0x{:02X}", profile.name, reason.address);
  if (reason.address >= address_count) return "the range runs past address 0xFFFF";
  const Table table = table_of(request.operation);
  for (const Register* value : profile.exact_values) {
    if (writing || value->table != table || !value->covers(reason.address)) continue;
    return fmt::format("{} can be read only with exactly its own start and quantity{}", value->name,
                       how_to_ask(*value, false));
  }
  return fmt::format("the {} table has nothing at {}{}", name_of(table), hex_address(reason.address),
                     address_hint(profile, request, writing));
}

std::string explain_command(Rule rule, const Profile& profile, const Message& request) {
  const VendorCommand* meant = profile.command(request.pdu());
  const auto data_text = [](ByteView data) { return data.empty() ? "no data" : "the data " + to_hex(data); };
  std::vector<std::string> offers;
  for (const VendorCommand& command : profile.commands) {
    if (command.function != request.function() || (meant != nullptr && meant != &command)) continue;
    if (rule == Rule::out_of_range) {
      offers.push_back(fmt::format("\"{}\" takes {}", command.name, data_text(command.data)));
    } else {
      offers.push_back(fmt::format("\"{}\" is accepted only at {}", command.name, unit_ids_text(command.unit_ids)));
    }
  }
  const std::string sent = rule == Rule::out_of_range ? "has " + data_text(request.pdu().subspan(1))
                                                      : "went to " + unit_ids_text({request.unit});
  return fmt::format("{}; this request {}", join(offers, ", "), sent);
}

std::string explain_range(const Reason& reason) {
  if (reason.value == nullptr) {
    return fmt::format("a coil is written with 0000 or FF00, not {:04X}", static_cast<unsigned>(reason.number));
  }
  if (reason.value->accepted().empty()) {
    return fmt::format("the data is not a possible {} for {}", name_of(reason.value->codec.type), reason.value->name);
  }
  return fmt::format("{} takes {}, not {}", reason.value->name, reason.value->accepted(),
                     format_number(reason.number, reason.value->codec.digits()));
}

std::string explain_function(const Profile& profile, const Request& request) {
  if (profile.operation(request.function) != Operation::unknown) {
    return fmt::format("function 0x{:02X} has no sub-function {}", byte_of(request.function),
                       to_hex(request.data.first(request.operation == Operation::diagnostics ? 2 : 1)));
  }
  return fmt::format("{} has no function 0x{:02X}; it has {}", profile.name, byte_of(request.function),
                     function_list(profile, [](std::size_t, Operation) { return true; }));
}

std::string explain_wrong_function(const Register& value, const Profile& profile, bool writing) {
  const auto reaches = [&](std::size_t code, Operation operation) {
    return table_of(operation) == value.table && (writing ? is_write(operation) && value.write_functions[code]
                                                          : is_read(operation) && value.read_functions[code]);
  };
  return fmt::format("{} is {} only by function {}", located(value), writing ? "written" : "read",
                     function_list(profile, reaches));
}

std::string explain_rule(Rule rule, const Reason& reason, const Profile& profile, const Request& request) {
  const bool writing = is_about_write_address(rule) || rule == Rule::wrong_write_function;
  switch (rule) {
    case Rule::unknown_function: return explain_function(profile, request);
    case Rule::read_quantity:
    case Rule::write_quantity:
      if (reason.limit == 0)
        return "the frame's length, byte count or fields do not match its function code and quantity";
      return fmt::format("the quantity is {}; {} takes 1 to {}", reason.number, profile.name, reason.limit);
    case Rule::unmapped_read:
    case Rule::unmapped_write: return explain_unmapped(reason, profile, request, writing);
    case Rule::misaligned_read:
    case Rule::misaligned_write: return explain_misalignment(reason, profile, request, writing);
    case Rule::write_values:
      return fmt::format("the write contains {} values; {} takes at most {} in one request", reason.number,
                         profile.name, reason.limit);
    case Rule::half_read:
    case Rule::half_write: return explain_half(reason, *reason.value) + address_hint(profile, request, writing);
    case Rule::write_only_read: return located(*reason.value) + " is write-only";
    case Rule::read_only_write: return located(*reason.value) + " is read-only";
    case Rule::wrong_read_function:
    case Rule::wrong_write_function: return explain_wrong_function(*reason.value, profile, writing);
    case Rule::out_of_range: return explain_range(reason);
    case Rule::locked_write:
      return fmt::format("{} is locked: it is writable only while {}", reason.value->name, reason.condition->source());
    case Rule::constraint: return fmt::format("the write would break the rule {}", reason.condition->source());
  }
  return {};
}

std::string explain_dlt645_refusal(const Reason& reason, const Profile& profile, const dlt645::Pdu& request) {
  const Rule* rule = reason.cause.rule();
  if (reason.cause == Incident::wrong_password) return "the password or its level is wrong";
  if (rule == nullptr) return fmt::format("{} has no data identifier {:08X}", profile.name, reason.address);
  switch (*rule) {
    case Rule::unknown_function:
      if (request.command() == dlt645::Command::set_time)
        return "the time is set by a broadcast, to address 999999999999";
      return fmt::format("{} has no DL/T 645 command {:02X}H{}", profile.name, request.control,
                         request.type().is_from_1997
                             ? "; the command is from the 1997 edition, and this meter follows the 2007 edition"
                             : "");
    case Rule::write_only_read: return fmt::format("the identifier {:08X} is write-only", reason.address);
    case Rule::read_only_write: return fmt::format("the identifier {:08X} is read-only", reason.address);
    case Rule::read_quantity:
    case Rule::write_quantity: return "the data is too long or too short for its command";
    case Rule::out_of_range:
      if (reason.value == nullptr) return "the data is not a value that this command accepts";
      break;
    default: break;
  }
  return explain_rule(*rule, reason, profile, {});
}

std::string explain_constant(const Reason& reason, const Profile& profile) {
  return fmt::format("{} answers a read of one register with the constant 0x{:04X}, which is not a measured value{}",
                     profile.name, profile.single_register_reply.value_or(0),
                     reason.value == nullptr ? "" : how_to_ask(*reason.value, false));
}

std::string explain_wrong_table(const Reason& reason, const Profile& profile) {
  const Register& value = *reason.value;
  const FunctionCode function = function_that_reads(profile, value).value_or(FunctionCode{});
  return fmt::format(
      "this read covers only unmapped addresses, so it returns no measured value; {} is in the {} table, which "
      "function 0x{:02X} reads",
      located(value), name_of(*value.table), byte_of(function));
}

}  // namespace

int shift_that_works(const Reason& reason, const Profile& profile, const Request& request) {
  const bool writing = is_about_write_address(reason.cause);
  const bool reading = is_read(request.operation) && is_about_read_address(reason.cause);
  if (!writing && !reading) return 0;
  if (is_accepted_at(profile, request, writing, -1)) return -1;
  return is_accepted_at(profile, request, writing, 1) ? 1 : 0;
}

std::string explain_refusal(const Reason& reason, const Profile& profile, const Message& request) {
  if (!request.is_modbus()) return explain_dlt645_refusal(reason, profile, dlt645::Pdu(request.pdu()));
  const Request parsed = parse_request(request.pdu(), profile.operation(request.function()));
  if (parsed.operation == Operation::command) return explain_command(*reason.cause.rule(), profile, request);
  return explain_rule(*reason.cause.rule(), reason, profile, parsed);
}

std::string explain_no_reading(const Reason& reason, const Profile& profile) {
  return reason.cause == Incident::wrong_table ? explain_wrong_table(reason, profile)
                                               : explain_constant(reason, profile);
}

}  // namespace metersim
