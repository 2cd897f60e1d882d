#pragma once

#include "sim/profile/register.hpp"
#include "sim/wire/dlt645.hpp"
#include "sim/wire/framing.hpp"
#include "sim/wire/request.hpp"

namespace metersim {

/// The kinds of bad request whose outcome a profile chooses.
enum class Rule : std::uint8_t {
  unknown_function,
  read_quantity,
  write_quantity,
  unmapped_read,
  unmapped_write,
  half_read,
  half_write,
  write_only_read,
  read_only_write,
  wrong_read_function,
  wrong_write_function,
  out_of_range,
  locked_write,
  constraint,
  misaligned_read,
  misaligned_write,
  write_values,
};
inline constexpr std::array<std::string_view, 17> rule_names{
    "unknown_function", "read_quantity",       "write_quantity",       "unmapped_read",
    "unmapped_write",   "half_read",           "half_write",           "write_only_read",
    "read_only_write",  "wrong_read_function", "wrong_write_function", "out_of_range",
    "locked_write",     "constraint",          "misaligned_read",      "misaligned_write",
    "write_values"};

struct Outcome {
  enum class Kind : std::uint8_t { exception, silence, allow, zeros };

  Kind kind = Kind::exception;
  ExceptionCode code = ExceptionCode::illegal_address;

  [[nodiscard]] bool refuses() const { return kind == Kind::exception || kind == Kind::silence; }
};

/// Unmapped addresses that can be read.
struct Hole {
  Table table = Table::holding;
  std::uint16_t from = 0;
  std::uint16_t to = 0;
  std::uint16_t word = 0;  ///< What each reads as.
};

enum class Basis : std::uint8_t { manual, erratum, capture, assumed };
inline constexpr std::array<std::string_view, 4> basis_names{"manual", "erratum", "capture", "assumed"};
constexpr std::string_view name_of(Basis basis) { return basis_names.at(static_cast<std::size_t>(basis)); }

struct Note {
  Basis basis = Basis::manual;
  std::string text;
  std::string source;
};

/// A kind of meter: validated, immutable and shared by all meters of that kind. It points into itself, so it stays put.
struct Profile {
  Profile() = default;
  Profile(const Profile&) = delete;
  Profile& operator=(const Profile&) = delete;

  std::string name;
  std::string title;
  const Framing* framing = &framings::rtu;  ///< Of Modbus on its serial port.
  LineSettings line;
  UnitId unit{1};
  std::vector<UnitId> extra_units;  ///< Those that it answers beside its own.
  bool takes_broadcasts = true;
  Duration reply_delay{};      ///< On a real line, from the end of a request.
  Duration min_request_gap{};  ///< On a real line, from the end of its last reply.
  ByteOrder order = ByteOrder::abcd;
  bool parameter_addressing = false;
  std::array<Operation, 128> functions{};
  std::uint16_t max_read_registers = metersim::max_read_registers;
  std::uint16_t max_write_registers = metersim::max_write_registers;
  std::uint16_t max_read_bits = metersim::max_read_bits;
  std::uint16_t max_write_bits = metersim::max_write_bits;
  std::uint16_t alignment = 1;  ///< What the start and quantity of a request for registers are multiples of.
  std::optional<std::uint16_t> max_write_values;
  std::optional<std::uint16_t> single_register_reply;
  std::vector<VendorCommand> commands;
  std::array<Outcome, rule_names.size()> rules{};
  std::vector<Hole> holes;
  Bytes server_id;
  std::map<std::uint8_t, std::string> identity_objects;
  std::vector<Note> notes;
  std::vector<Constraint> constraints;
  PortRules port;
  std::optional<Dlt645Rules> dlt645;

  std::vector<Register> values;  ///< Registers, then variables, in the file's order. Indexed by ValueId.
  Names names;
  std::map<std::string, std::vector<ValueId>> groups;
  std::vector<std::string> files;  ///< The one that it was read from, and those that it extends.
  std::array<std::vector<const Register*>, table_names.size()> tables;  ///< Each sorted by address.
  /// Those with `exact_read`. One that overlaps another value is not in `tables`.
  std::vector<const Register*> exact_values;
  /// A run is readable values that follow each other both in a table and in a meter's image, and take the same
  /// functions. For each offset in the image, in words: the run of the value that ends there, or 0.
  std::vector<std::uint32_t> run_ending_at;
  std::vector<ValueId> evaluation_order;  ///< Inputs before the formulas that use them.
  std::vector<ValueId> counters;
  std::vector<ValueId> after_reboot;
  std::vector<ValueId> timed;   ///< Those with a formula of time.
  bool counters_steer = false;  ///< A switch, peak or rate depends on a counter.
  std::uint64_t step_work = 0;  ///< Of evaluating every behaviour once; see Formula::work().
  std::size_t timer_count = 0;
  std::size_t image_size = 0;

  [[nodiscard]] const Register& operator[](ValueId id) const { return values[index_of(id)]; }
  [[nodiscard]] const std::vector<const Register*>& table(Table which) const {
    return tables[static_cast<std::size_t>(which)];
  }
  [[nodiscard]] const Outcome& outcome(Rule rule) const { return rules[static_cast<std::size_t>(rule)]; }
  [[nodiscard]] Operation operation(FunctionCode code) const {
    return byte_of(code) < functions.size() ? functions[byte_of(code)] : Operation::unknown;
  }
  /// How a request with this code is laid out: as mapped, or else as in the specification.
  [[nodiscard]] Operation layout(FunctionCode code) const {
    return operation(code) == Operation::unknown ? standard_operation(code) : operation(code);
  }
  /// Whether a request can break the rule at all. Some need a key that most profiles lack.
  [[nodiscard]] bool can_break(Rule rule) const;
  [[nodiscard]] bool has_extra_unit(UnitId id) const { return std::ranges::find(extra_units, id) != extra_units.end(); }
  /// The command whose request is this PDU, or null.
  [[nodiscard]] const VendorCommand* command(ByteView pdu) const;
  /// See Dialects::command_size.
  [[nodiscard]] std::size_t command_size(FunctionCode code) const;
  /// The value with `exact_read` that a read of this range gets, or null.
  [[nodiscard]] const Register* exact_value(Table which, AddressRange range) const {
    for (const Register* value : exact_values) {
      if (value->table == which && value->range() == range) return value;
    }
    return nullptr;
  }
  /// Null if no hole has this address. Of several, the last counts, so that a variant's overrides its parent's.
  [[nodiscard]] const Hole* hole_at(Table which, std::uint32_t address) const;
  /// Those that cover this address, in the order of the tables. Any that only an exact read gets come last.
  [[nodiscard]] std::vector<const Register*> values_at(std::int64_t address) const;
  [[nodiscard]] const Register* find(std::string_view value_name) const {
    const auto found = names.find(value_name);
    return found == names.end() ? nullptr : &(*this)[found->second];
  }
};

/// look_up, for a value that must not be text.
ValueId look_up_number(const Profile& profile, std::string_view name, Hint hint = Hint::nearest);

/// What a function code means to a meter of `profile`, which may be null for an unknown device.
inline Operation layout_of(const Profile* profile, FunctionCode code) {
  return profile == nullptr ? standard_operation(code) : profile->layout(code);
}

/// Every unit follows one profile, which may be null.
class ProfileDialect final : public Dialects {
 public:
  explicit ProfileDialect(const Profile* profile) : profile_(profile) {}
  [[nodiscard]] Operation operation(UnitId /*unit*/, FunctionCode code) const override {
    return layout_of(profile_, code);
  }
  [[nodiscard]] std::size_t command_size(UnitId /*unit*/, FunctionCode code) const override {
    return profile_ == nullptr ? 0 : profile_->command_size(code);
  }

 private:
  const Profile* profile_;
};

/// The item that a DL/T 645 read or write is about. Null if there is none, or `profile` is null.
const Dlt645Item* find_item(const Profile* profile, const dlt645::Pdu& pdu);

}  // namespace metersim
